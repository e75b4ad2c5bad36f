"""Buffers between two streams of one payload. Each moves a beat in every clock, and a reset empties it."""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.words import pack, range_of, unpack
from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import Ram, signal
from hls.lang.stream import Stream, field_signals
from hls.support.errors import HlsError


def _word_for(stream: Stream) -> Out:
    """Holds a beat: its fields and `last`."""
    return signal(UInt[1 + sum(field.count * field.range.bits for field in stream.payload)])


@block
def _as_words(inp: Stream, arriving: Out, leaving: In, out: Stream) -> Circuit:
    """Packs the beat that arrives into one word, and unpacks the one that leaves."""
    if list(inp.payload) != list(out.payload):
        raise HlsError(f"a buffer needs one payload on both sides, not {inp.payload} and {out.payload}")
    given, kept = [inp.last, *field_signals(inp)], [out.last, *field_signals(out)]
    widths = [range_of(wire).bits for wire in given]
    return pack(given, arriving, widths), unpack(leaving, kept, widths)


@block
def fifo(clk: Clock, rst: Reset, inp: Stream, out: Stream, depth: int) -> Circuit:
    """Holds `depth` beats in a RAM, and one more on offer. Its latency is 2 clocks.

    `inp.ready` does not depend on `out.ready` within a clock.
    """
    if depth < 2:
        raise HlsError(f"a FIFO needs a depth of at least 2, not {depth}", hint="Use a skid buffer.")
    arriving, leaving = _word_for(inp), _word_for(out)
    ram, level = Ram(range_of(arriving), depth), signal(Range(0, depth))
    tail, head = signal(Range.below(depth)), signal(Range.below(depth))
    writing, reading = signal(), signal()

    @always_comb
    def decide() -> None:
        inp.ready.next = level != depth
        writing.next = inp.valid and level != depth
        reading.next = level != 0 and (out.ready or not out.valid)

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        level.next = level + writing - reading
        out.valid.next = reading or (out.valid and not out.ready)
        if writing:
            tail.next = tail + 1 if tail < depth - 1 else 0
        if reading:
            head.next = head + 1 if head < depth - 1 else 0

    @always(clk.posedge)
    def move() -> None:
        if writing:
            ram[tail].next = arriving
        if reading:
            leaving.next = ram[head]

    return _as_words(inp, arriving, leaving, out), decide, count, move


@block
def skid_buffer(clk: Clock, rst: Reset, inp: Stream, out: Stream) -> Circuit:
    """Cuts every combinational path between the streams, that of `ready` too. Its latency is 1 clock.

    A spare register catches the beat that arrives in the clock in which `out` stalls.
    """
    arriving, leaving = _word_for(inp), _word_for(out)
    spare, skidded, stalled = signal(range_of(arriving)), signal(), signal()

    @always_comb
    def decide() -> None:
        inp.ready.next = not skidded
        stalled.next = out.valid and not out.ready

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        out.valid.next = stalled or skidded or inp.valid
        skidded.next = stalled and (skidded or inp.valid)

    @always(clk.posedge)
    def move() -> None:
        if not skidded:
            spare.next = arriving
        if not stalled:
            leaving.next = spare if skidded else arriving

    return _as_words(inp, arriving, leaving, out), decide, follow, move
