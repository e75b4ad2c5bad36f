"""The sums behind `des`: the direction in which the vector of all channels' `mav` moves, over ten steps.

A direction is the difference between two windows' vectors, at a length of 2 ** UNIT_BITS.
"""

import numpy as np
from myhdl import always, always_comb, always_seq, block

from hls.blocks.arith.division import division_latency, serial_divider
from hls.blocks.arith.table_root import ROOT_LATENCY, root_range, table_root, table_roots
from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock, Reset
from hls.lang.signals import Ram, signal, signals
from hls.lang.stream import Stream

STEPS, UNIT_BITS = 10, 8
SHARE = UInt[UNIT_BITS]
DIRECTION = SHARE | -SHARE
DRIFT_SUM = DIRECTION.sum_of(STEPS)

IDLE, FETCH, SUBTRACT, SQUARE, ADD, ROOT, START, DIVIDE, STORE, OFFER = range(10)


def squared_lengths(mav: Range, channels: int) -> Range:
    """The range of the squared length of a difference between two vectors."""
    return Range(0, channels * mav.hi**2)


def drift_cycles(channels: int) -> int:
    """The clocks that `drift` takes for a window."""
    return channels * (9 + division_latency(SHARE)) + ROOT_LATENCY + 3


def drift_sums(mav: np.ndarray, place: np.ndarray) -> np.ndarray:
    """`place` counts the windows of each recording from 0. The first has not moved."""
    change: np.ndarray = np.diff(mav, axis=0, prepend=0) * (place > 0)[:, None]
    length = np.maximum(table_roots((change * change).sum(axis=1)), 1)
    direction = np.sign(change) * np.minimum(abs(change) * 2**UNIT_BITS // length[:, None], SHARE.hi)
    running = np.zeros((len(mav) + 1, mav.shape[1]), dtype=np.int64)
    np.cumsum(direction, axis=0, out=running[1:])
    after = np.arange(len(mav)) + 1
    return np.asarray(running[after] - running[after - np.minimum(place + 1, STEPS)])


@block
def drift(clk: Clock, rst: Reset, inp: Stream, out: Stream, mav: Ram, sums: Ram) -> Circuit:
    """Holds a window back for about `drift_cycles`, until `sums` is up to date.

    It drives only the handshakes. One sweep of the channels finds the length, and the next divides.
    """
    channels, depth, lengths = mav.depth, mav.depth * STEPS, squared_lengths(mav.values, mav.depth)
    state, channel = signal(Range(IDLE, OFFER)), signal(Range.below(channels))
    waited, seen = signal(Range(0, ROOT_LATENCY)), signal(Range(0, STEPS))
    measured, rooting, start, done = signals(bool, 4)
    previous, ring, place = Ram(mav.values, channels), Ram(DIRECTION, depth), signal(Range.below(depth))
    now, before = signals(mav.values, 2)
    change, square = signal(mav.values - mav.values), signal(squared_lengths(mav.values, 1))
    total, length, divisor = signal(lengths), signal(root_range(lengths)), signal(root_range(lengths))
    dividend, share = signal(Range(0, mav.values.hi << UNIT_BITS)), signal(SHARE)
    direction, oldest, so_far = signal(DIRECTION), signal(DIRECTION), signal(DRIFT_SUM)

    @always_comb
    def hand_on() -> None:
        out.valid.next = state == OFFER
        inp.ready.next = state == OFFER and out.ready
        rooting.next = state == ROOT

    @always_seq(clk.posedge, reset=rst)
    def sequence() -> None:
        start.next = state == START
        waited.next = waited + 1 if state == ROOT and waited < ROOT_LATENCY else 0
        if state == IDLE:
            if inp.valid:
                state.next, measured.next = FETCH, False
                seen.next = 0 if inp.opens else min(STEPS, seen + 1)
        elif state == SUBTRACT and measured:
            state.next = START
        elif state in (ADD, STORE):
            channel.next = channel + 1 if channel < channels - 1 else 0
            state.next = FETCH if channel < channels - 1 else OFFER if measured else ROOT
        elif state == ROOT:
            if waited == ROOT_LATENCY:
                state.next, measured.next = FETCH, True
        elif state == OFFER:
            if out.ready:
                state.next = IDLE
        elif state != DIVIDE or done:
            state.next = state + 1

    @always(clk.posedge)
    def compute() -> None:
        if state == IDLE:
            total.next = 0
        elif state == FETCH:
            now.next, before.next = mav[channel], previous[channel]
            so_far.next, oldest.next = sums[channel], ring[place]
        elif state == SUBTRACT:
            change.next = now - before if seen else 0
        elif state == SQUARE:
            square.next = change * change
        elif state == ADD:
            total.next = total + square
        elif state == START:
            dividend.next, divisor.next = abs(change) << UNIT_BITS, max(1, int(length))
        elif state == DIVIDE and done:
            direction.next = -share if change < 0 else share
        elif state == STORE:
            sums[channel].next = so_far + direction - (oldest if seen == STEPS else 0) if seen else 0
            previous[channel].next, ring[place].next = now, direction
            place.next = place + 1 if place < depth - 1 else 0

    return (
        table_root(clk, total, length, rooting),
        serial_divider(clk, rst, start, dividend, divisor, done, share),
        [hand_on, sequence, compute],
    )
