"""The filter round its sections: it stores samples, steps through the taps, and rounds the totals.

The datapath never stalls. An output is begun only when there will be a register to hold it.
"""

from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.delay import delay
from hls.blocks.common.ram_port import WritePort
from hls.blocks.common.tags import tag_of
from hls.blocks.common.words import range_of
from hls.blocks.dsp.fir.layout import Layout
from hls.blocks.dsp.fir.section import SECTION_LATENCY, Cursor, delay_lines, follow, section
from hls.lang.numbers import Range
from hls.lang.signals import signal, signals
from hls.lang.stream import Stream

MOST_OWED = 2  # one output on offer, and one behind it


class _Marks:
    """What the accumulators must know of a multiplication."""

    def __init__(self, tag: Any) -> None:
        self.valid, self.opens, self.closes, self.completes = signals(bool, 4)
        self.last, self.tag = signal(), signal(range_of(tag))


@block
def _sequencer(
    clk: Any,
    rst: Any,
    inp: Stream,
    out: Stream,
    port: WritePort,
    cursor: Cursor,
    layout: Layout,
    every: int,
    trimmed: int,
) -> Any:
    """Stores a sample, a group of channels in each clock. After `every` of them it sweeps the taps."""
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

    return accept, count, store


@block
def _mark(clk: Any, inp: Stream, cursor: Cursor, marks: _Marks, layout: Layout) -> Any:
    steps, groups, tag = layout.steps, layout.groups, tag_of(inp)

    @always_comb
    def decode() -> None:
        marks.valid.next = cursor.valid
        marks.opens.next = cursor.step == 0
        marks.closes.next = cursor.step == steps - 1
        marks.completes.next = cursor.step == steps - 1 and cursor.group == groups - 1

    @always(clk.posedge)
    def keep() -> None:
        if inp.valid and inp.ready:
            marks.last.next = inp.last
            marks.tag.next = tag

    return decode, keep


@block
def _accumulators(
    clk: Any, rst: Any, marks: _Marks, sums: list[Any], out: Stream, layout: Layout, shift: int
) -> Any:
    lanes, channels, waiting = layout.lanes, layout.channels, (layout.groups - 1) * layout.lanes
    result, half = out.payload["x"].range, 1 << shift >> 1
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


@block
def fir_filter(
    clk: Any, rst: Any, inp: Stream, out: Stream, layout: Layout, decimate: int, trimmed: int, shift: int
) -> Any:
    """Each total loses `shift` bits, rounded half up, and saturates to the range of `out.x`."""
    port, cursor = WritePort(delay_lines(layout)), Cursor(layout)
    early, late = _Marks(tag_of(inp)), _Marks(tag_of(inp))
    parts = [
        _sequencer(clk, rst, inp, out, port, cursor, layout, decimate, trimmed),
        _mark(clk, inp, cursor, early, layout),
    ]
    sums: list[Any] = []
    for number in range(layout.sections):
        if number:
            leader, cursor = cursor, Cursor(layout)
            parts.append(follow(clk, leader, cursor))
        before, sums = sums, signals(layout.total, layout.lanes)
        parts.append(section(clk, port, cursor, before, sums, number, layout))
    latency = SECTION_LATENCY + layout.sections - 1
    for name, wire in vars(early).items():
        parts.append(delay(clk, wire, getattr(late, name), latency, rst=rst if name == "valid" else None))
    return parts, _accumulators(clk, rst, late, sums, out, layout, shift)
