"""The square root by Newton-Raphson steps through one divider. It is exact: the floor of the root.

From a guess r that is not too small, r = (r + x // r) // 2 falls until it is the root. Then x // r >= r.
"""

import math

import numpy as np
from myhdl import always, always_comb, always_seq, block

from hls.blocks.arith.division import division_latency, serial_divider
from hls.blocks.common.counter import counter
from hls.blocks.common.words import range_of
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import Ram, signal, signals


def exact_roots(values: np.ndarray) -> np.ndarray:
    """For values below 2 ** 63, where a float's root is at most one off."""
    values = values.astype(np.int64)
    roots = np.sqrt(values).astype(np.int64)
    rest = values - roots * roots
    return np.asarray(roots - (rest < 0) + (rest > 2 * roots))


def exact_root_range(values: Range) -> Range:
    """What `newton_root` may give for these values."""
    return Range(0, math.isqrt(values.hi))


def newton_cycles(values: Range) -> int:
    """The most clocks from `start` to `done`. Each division doubles the number of right bits."""
    roots = exact_root_range(values).full
    return 1 + (roots.bits.bit_length() + 2) * (division_latency(roots) + 1)


def newton_rounds(values: Range) -> int:
    """The steps that bring any first guess to the root.

    The guess is less than twice the root. Once it is less than 1 too large, one more step makes it exact.
    """
    largest, error, rounds = exact_root_range(values).hi + 1, 1.0, 1
    while error * largest >= 1:
        error, rounds = error * error / (2 + 2 * error), rounds + 1
    return rounds


def newton_step_cycles(values: Range) -> int:
    """The clocks that one step of `overlapped_newton_roots` takes."""
    return division_latency(exact_root_range(values).full) + 2


@block
def _first_guess(value: In, guess: Out) -> Circuit:
    """All ones, and half as long as the value."""
    bits = len(guess)

    @always_comb
    def estimate() -> None:
        for i in range(bits):
            guess.next[i] = value >> 2 * i != 0

    return estimate


@block
def newton_root(clk: Clock, rst: Reset, start: In, value: In, done: Out, root: Out) -> Circuit:
    """`value` must stand from `start` until `done`, which comes within `newton_cycles`.

    `done` is one clock long, and `root` stands from then on.
    """
    roots = exact_root_range(range_of(value)).full
    first, guess, quotient = signal(roots), signal(roots), signal(roots)
    dividing, divided = signal(), signal()

    @always_seq(clk.posedge, reset=rst)
    def repeat() -> None:
        dividing.next = start or (divided and quotient < guess)
        done.next = divided and quotient >= guess

    @always(clk.posedge)
    def improve() -> None:
        if start:
            guess.next = first
        elif divided and quotient < guess:
            guess.next = (guess + quotient) >> 1
        elif divided:
            root.next = guess

    divider = serial_divider(clk, rst, dividing, value, guess, divided, quotient)
    return repeat, improve, _first_guess(value, first), divider


@block
def overlapped_newton_roots(
    clk: Clock, rst: Reset, start: In, value: In, done: Out, root: Out, lanes: int, interval: int
) -> Circuit:
    """Takes one step for each `start`. Give it the values of all lanes in order, `newton_rounds` times over.

    A value must stand for two clocks. Starts must be `interval` clocks apart, at least 2, and those of one
    lane `newton_step_cycles`. That long after each start of the last round, `done` comes with the `root`.
    """
    roots, rounds = exact_root_range(range_of(value)).full, newton_rounds(range_of(value))
    first, guess, quotient = signal(roots), signal(roots), signal(roots)
    tried, improved = Ram(roots, lanes), Ram(roots, lanes)
    lane_in, lane_out = signal(Range.below(lanes)), signal(Range.below(lanes))
    round_in, round_out = signal(Range.below(rounds)), signal(Range.below(rounds))
    dividing, divided, last_in, last_out = signals(bool, 4)

    @always_seq(clk.posedge, reset=rst)
    def sequence() -> None:
        dividing.next = start
        done.next = divided and round_out == rounds - 1
        if dividing and last_in:
            round_in.next = round_in + 1 if round_in < rounds - 1 else 0
        if divided and last_out:
            round_out.next = round_out + 1 if round_out < rounds - 1 else 0

    @always(clk.posedge)
    def improve() -> None:
        if start:
            guess.next = first if round_in == 0 else improved[lane_in]
        if dividing:
            tried[lane_in].next = guess
        if divided:
            before = int(tried[lane_out])
            better = (before + quotient) >> 1 if quotient < before else before
            improved[lane_out].next = better
            if round_out == rounds - 1:
                root.next = better

    return (
        (sequence, improve, _first_guess(value, first)),
        counter(clk, rst, dividing, lane_in, last_in),
        counter(clk, rst, divided, lane_out, last_out),
        serial_divider(clk, rst, dividing, value, guess, divided, quotient, interval=interval),
    )
