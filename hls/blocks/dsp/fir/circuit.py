"""The filter around its sections: it stores samples, steps through the taps, and rounds the totals.

The datapath never stalls. An output is begun only when there will be a register to hold it.
"""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.delay import delay_bundle, delay_together
from hls.blocks.common.ram_port import WritePort
from hls.blocks.common.sideband import tag_of
from hls.blocks.common.words import range_of
from hls.blocks.dsp.fir.layout import Layout
from hls.blocks.dsp.fir.section import SECTION_LATENCY, Cursor, delay_lines, section
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Inputs, Out, Reset
from hls.lang.signals import signal, signals, wires_between
from hls.lang.stream import Stream

MOST_OWED = 2  # one output on offer, and one behind it


class _Marks:
    """What the accumulators must know of a multiplication."""

    def __init__(self, tag: In) -> None:
        self.valid, self.opens, self.closes, self.completes = signals(bool, 4)
        self.last, self.tag = signal(), signal(range_of(tag))


@block
def fir_filter(
    clk: Clock, rst: Reset, inp: Stream, out: Stream, layout: Layout, every: int, trimmed: int
) -> Circuit:
    """Stores a sample, a group of channels in each clock, and sweeps the taps if an output is due.

    One is due after `every` samples, but not among the first `trimmed` of a recording.
    The output leaves about SECTION_LATENCY clocks after the sweep, and one more for each section.
    """
    tag = tag_of(inp)
    port, cursor, marks = WritePort(delay_lines(layout)), Cursor(layout), _Marks(tag)
    groups, steps, lanes, ring = layout.groups, layout.steps, layout.lanes, layout.ring
    channels, width, taps = layout.channels, layout.sample.bits, len(layout.taps)
    owed, skipped = signal(Range(0, MOST_OWED)), signal(Range.below(every))
    storing, ended = signal(), signal(init=True)

    @always_comb
    def accept() -> None:
        free = not cursor.valid and owed < MOST_OWED
        storing.next = free and inp.valid
        inp.ready.next = free and cursor.group == groups - 1

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        begun = False
        if storing or (cursor.valid and cursor.step == steps - 1):
            cursor.group.next = cursor.group + 1 if cursor.group < groups - 1 else 0
            if cursor.group == groups - 1:
                arrived = (0 if ended else cursor.seen) >= trimmed
                begun = bool(storing and (inp.last or (arrived and skipped == every - 1)))
                cursor.valid.next = begun
        if cursor.valid:
            cursor.step.next = cursor.step + 1 if cursor.step < steps - 1 else 0
        if inp.valid and inp.ready:
            cursor.newest.next = (cursor.newest + 1) % ring
            cursor.seen.next = 1 if ended else min(cursor.seen + 1, taps)
            skipped.next = skipped + 1 if skipped < every - 1 and not inp.last else 0
            ended.next = inp.last
        owed.next = owed + begun - (out.valid and out.ready)

    @always(clk.posedge)
    def store() -> None:
        port.enable.next = storing
        if storing:
            port.address.next = cursor.group * ring + (cursor.newest + 1) % ring
            for channel in range(channels):
                if cursor.group == channel // lanes:
                    low = channel % lanes * width
                    port.data.next[low + width : low] = inp.x[channel] % (1 << width)
        if inp.valid and inp.ready:
            marks.last.next = inp.last
            marks.tag.next = tag

    @always_comb
    def decode() -> None:
        marks.valid.next = cursor.valid
        marks.opens.next = cursor.step == 0
        marks.closes.next = cursor.step == steps - 1
        marks.completes.next = cursor.step == steps - 1 and cursor.group == groups - 1

    return accept, count, store, decode, _datapath(clk, rst, port, cursor, marks, out, layout)


@block
def _datapath(
    clk: Clock, rst: Reset, port: WritePort, cursor: Cursor, marks: _Marks, out: Stream, layout: Layout
) -> Circuit:
    """The sections in a chain, each a clock behind the one before it, and then the accumulators."""
    parts, late = [], _Marks(marks.tag)
    sums: list[Out] = []
    for number in range(layout.sections):
        if number:
            leader, cursor = cursor, Cursor(layout)
            parts.append(delay_together(clk, wires_between(leader, cursor), 1))
        before, sums = sums, signals(layout.step_sum, layout.lanes)
        parts.append(section(clk, port, cursor, before, sums, number, layout))
    parts.append(delay_bundle(clk, rst, marks, late, SECTION_LATENCY + layout.sections - 1))
    return parts, _accumulators(clk, rst, late, sums, out, layout)


@block
def _accumulators(
    clk: Clock, rst: Reset, marks: _Marks, sums: Inputs, out: Stream, layout: Layout
) -> Circuit:
    """Offers the totals three clocks after their last sums, rounded half up and saturated to `out.x`."""
    lanes, channels, waiting = layout.lanes, layout.channels, (layout.groups - 1) * layout.lanes
    result, shift, half = out.payload["x"].range, layout.shift, 1 << layout.shift >> 1
    lowest, highest = result.lo, result.hi
    totals = signals(layout.total + Range(0, half), lanes)
    results = signals(result, waiting + lanes)
    closed, completed, full = signals(bool, 3)
    out_tag = tag_of(out)
    lasts, tags = signals(bool, 2), signals(range_of(out_tag), 2)

    @always(clk.posedge)
    def accumulate() -> None:
        if marks.valid:
            lasts[0].next = marks.last
            tags[0].next = marks.tag
            for i in range(lanes):
                totals[i].next = (half if marks.opens else totals[i]) + sums[i]
        if closed:
            lasts[1].next = lasts[0]
            tags[1].next = tags[0]
            for i in range(waiting):
                results[i].next = results[lanes + i]
            for i in range(lanes):
                results[waiting + i].next = max(lowest, min(highest, totals[i] >> shift))
        if full and not out.valid:
            out.last.next = lasts[1]
            out_tag.next = tags[1]
            for i in range(channels):
                out.x[i].next = results[i]

    @always_seq(clk.posedge, reset=rst)
    def hand_over() -> None:
        closed.next = marks.valid and marks.closes
        completed.next = marks.valid and marks.completes
        full.next = completed or (full and out.valid)
        out.valid.next = not out.ready if out.valid else full

    return accumulate, hand_over
