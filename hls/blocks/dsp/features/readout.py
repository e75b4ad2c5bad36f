"""From the sums of a window to its features, one lane at a time."""

import functools
import operator
from collections.abc import Mapping

from myhdl import always, always_comb, always_seq, block

from hls.blocks.arith.lane_by_lane import LaneUnit
from hls.blocks.arith.newton_root import newton_root
from hls.blocks.arith.table_root import ROOT_LATENCY, table_root
from hls.blocks.dsp.features.kinds import Term, Windows
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Reset
from hls.lang.signals import Ram, signal

READOUT_LATENCY = ROOT_LATENCY + 3  # read the sums, combine them, take the root, choose


@block
def readout(clk: Clock, rst: Reset, unit: LaneUnit, kept: Mapping[Term, Ram], windows: Windows) -> Circuit:
    """A lane is done READOUT_LATENCY clocks after it starts, or later for a Newton root.

    Its result stands from then on. The lanes must be asked for in order.
    """
    kinds, window, newton = windows.kinds, windows.length, windows.newton
    channels, count = next(iter(kept.values())).depth, len(kinds)
    channel, chosen = signal(Range.below(channels)), signal(Range.below(count))
    sums = {term: signal(ram.values) for term, ram in kept.items()}
    values = [signal(each) for each in windows.before_root]
    rooted = tuple(i for i, kind in enumerate(kinds) if kind.root)
    radicands = functools.reduce(operator.or_, (windows.before_root[i] for i in rooted), Range(0, 1))
    radicand, root = signal(radicands), signal(windows.root_range(radicands))
    left, working = signal(Range.below(READOUT_LATENCY)), signal()
    takes_root = tuple(kind.root for kind in kinds)
    iterate, iterated = signal(), signal()
    reads = [(ram, sums[term]) for term, ram in kept.items()]
    formulas = [(kind.value, [sums[term] for term in kind.terms]) for kind in kinds]

    @always_seq(clk.posedge, reset=rst)
    def sequence() -> None:
        left.next = READOUT_LATENCY - 1 if unit.start else max(0, left - 1)
        working.next = unit.start or left > 1
        unit.done.next = left == 1
        if newton:
            iterate.next = takes_root[chosen] and left == 3
            if takes_root[chosen] and left == 2 and not iterated:
                left.next = 2
        if left == 1:
            channel.next = channel + 1 if channel < channels - 1 else 0
            if channel == channels - 1:
                chosen.next = chosen + 1 if chosen < count - 1 else 0

    @always_comb
    def choose_radicand() -> None:
        radicand.next = 0
        for i in range(count):
            if takes_root[i] and (i == rooted[0] or chosen == i):
                radicand.next = values[i]

    @always(clk.posedge)
    def compute() -> None:
        if unit.start:
            for ram, total in reads:
                total.next = ram[channel]
        if working:
            for i, (formula, operands) in enumerate(formulas):
                values[i].next = formula(operands, window)
        if left == 1:
            for i in range(count):
                if chosen == i:
                    unit.result.next = root if takes_root[i] else values[i]

    if not rooted:
        return sequence, compute
    if newton:
        return sequence, compute, choose_radicand, newton_root(clk, rst, iterate, radicand, iterated, root)
    return sequence, compute, choose_radicand, table_root(clk, radicand, root, working)
