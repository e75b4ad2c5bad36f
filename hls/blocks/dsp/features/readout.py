"""From the sums of a window to its features, in a pipeline in which the lanes overlap."""

from collections.abc import Mapping

from myhdl import always, always_comb, always_seq, block

from hls.blocks.arith.lane_by_lane import LaneUnit
from hls.blocks.arith.newton_root import overlapped_newton_roots
from hls.blocks.arith.table_root import ROOT_LATENCY, table_root
from hls.blocks.common.delay import delay
from hls.blocks.dsp.features.kinds import Term, Windows
from hls.blocks.dsp.features.sweeps import Sweeps
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Inputs, Out, Reset
from hls.lang.signals import Ram, signal, signals


class _Visit:
    """A channel's turn in a sweep, at one step of the pipeline. `sweep` stands until the next visit."""

    def __init__(self, sweeps: Sweeps) -> None:
        self.valid, self.sweep = signal(), signal(Range.below(sweeps.count))


@block
def _visits(clk: Clock, rst: Reset, start: In, visit: _Visit, channel: Out, sweeps: Sweeps) -> Circuit:
    """All the sweeps of a window, from the clock after `start`."""
    channels, count, interval, turn = sweeps.channels, sweeps.count, sweeps.interval, sweeps.turn
    left = signal(Range.below(turn))

    @always_seq(clk.posedge, reset=rst)
    def sequence() -> None:
        visit.valid.next = start or left == 1
        if not visit.valid:
            left.next = max(0, left - 1)
        elif channel < channels - 1:
            channel.next, left.next = channel + 1, interval - 1
        elif visit.sweep < count - 1:
            channel.next, visit.sweep.next, left.next = 0, visit.sweep + 1, turn - 1
        else:
            channel.next, visit.sweep.next = 0, 0

    return sequence


@block
def _roots(
    clk: Clock, rst: Reset, visit: _Visit, values: Inputs, done: Out, root: Out, working: In, sweeps: Sweeps
) -> Circuit:
    """`values` are those of the kinds that have a root."""
    first, rounds = sweeps.first_rooted, sweeps.rounds
    start, radicand = signal(), signal(sweeps.radicands)

    @always_comb
    def choose() -> None:
        start.next = visit.valid and visit.sweep >= first
        radicand.next = values[0]
        for i, value in enumerate(values):
            if i > 0 and visit.sweep >= first + i * rounds:
                radicand.next = value

    if sweeps.iterates:
        lanes, interval = sweeps.channels, sweeps.interval
        return choose, overlapped_newton_roots(clk, rst, start, radicand, done, root, lanes, interval)
    return choose, table_root(clk, radicand, root, working), delay(clk, start, done, ROOT_LATENCY, rst=rst)


@block
def readout(
    clk: Clock, rst: Reset, unit: LaneUnit, kept: Mapping[Term, Ram], windows: Windows, sweeps: Sweeps
) -> Circuit:
    """One `unit.start` gives all lanes, in `sweeps.order`. The last is done `sweeps.cycles` clocks later.

    It drives `unit.lane`, which comes with `done`. A result stands until the next.
    """
    window, order, plain_sweeps = windows.length, sweeps.order, len(sweeps.plain)
    asked, read, combined = _Visit(sweeps), _Visit(sweeps), _Visit(sweeps)
    channel, root = signal(Range.below(sweeps.channels)), signal(sweeps.roots)
    sums = {term: signal(ram.values) for term, ram in kept.items()}
    values = [signal(each) for each in windows.before_root]
    plain, radicands = [values[i] for i in sweeps.plain], [values[i] for i in sweeps.rooted]
    reads = [(ram, sums[term]) for term, ram in kept.items()]
    formulas = [(kind.value, [sums[term] for term in kind.terms]) for kind in windows.kinds]
    following = tuple(after for _, after in sorted(zip(order, order[1:] + order[:1], strict=True)))
    first_lane, last_lane, has_roots = order[0], order[-1], bool(radicands)
    rooted, working = signals(bool, 2)

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        read.valid.next, combined.valid.next = asked.valid, read.valid
        unit.done.next = (combined.valid and combined.sweep < plain_sweeps) or (has_roots and rooted)
        if unit.start:
            unit.lane.next, working.next = first_lane, True
        elif unit.done:
            unit.lane.next, working.next = following[unit.lane], unit.lane != last_lane

    @always(clk.posedge)
    def compute() -> None:
        if asked.valid:
            read.sweep.next = asked.sweep
            for ram, total in reads:
                total.next = ram[channel]
        if read.valid:
            combined.sweep.next = read.sweep
            for i, (formula, operands) in enumerate(formulas):
                values[i].next = formula(operands, window)
        if has_roots and rooted:
            unit.result.next = root
        elif combined.valid:
            for i, value in enumerate(plain):
                if combined.sweep == i:
                    unit.result.next = value

    roots = _roots(clk, rst, combined, radicands, rooted, root, working, sweeps) if has_roots else []
    return _visits(clk, rst, unit.start, asked, channel, sweeps), follow, compute, roots
