"""The square root by Newton-Raphson steps through one serial divider. It is exact: the floor of the root.

From a guess r that is not too small, r = (r + x // r) // 2 falls until it is the root. Then x // r >= r.
"""

import math

import numpy as np
from myhdl import always, always_seq, block

from hls.blocks.arith.division import division_latency, serial_divider
from hls.blocks.common.words import range_of
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import signal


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


@block
def newton_root(clk: Clock, rst: Reset, start: In, value: In, done: Out, root: Out) -> Circuit:
    """`value` must stand from `start` until `done`, which comes within `newton_cycles`.

    `done` is one clock long, and `root` stands from then on.
    """
    roots = exact_root_range(range_of(value)).full
    guess, quotient, bits = signal(roots), signal(roots), roots.bits
    dividing, divided = signal(), signal()

    @always_seq(clk.posedge, reset=rst)
    def repeat() -> None:
        dividing.next = start or (divided and quotient < guess)
        done.next = divided and quotient >= guess

    @always(clk.posedge)
    def improve() -> None:
        if start:
            for i in range(bits):  # all ones, and half as long as the value
                guess.next[i] = value >> 2 * i != 0
        elif divided and quotient < guess:
            guess.next = (guess + quotient) >> 1
        elif divided:
            root.next = guess

    return repeat, improve, serial_divider(clk, rst, dividing, value, guess, divided, quotient)
