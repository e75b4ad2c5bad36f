"""The FFT between two streams: it takes a sample and gives a bin in every clock."""

from typing import cast

from myhdl import Signal, always, always_comb, always_seq, block

from hls.blocks.common.delay import delay, delay_together
from hls.blocks.common.sideband import Sideband
from hls.blocks.dsp.fft import commutator, feedback
from hls.blocks.dsp.fft.path import Path
from hls.blocks.dsp.fft.plan import Plan
from hls.blocks.dsp.fft.reorder import reorder, reversed_bits
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Out, Reset, Wires
from hls.lang.signals import signal, signals
from hls.lang.stream import Stream, rewired


def first_bin_after(plan: Plan) -> int:
    """Clocks from a frame's last sample to its first bin. The others follow without a gap."""
    return 1 + _clocks_in_butterflies(plan) + (plan.stored_beats + 1 if plan.stored_beats else 0)


def _clocks_in_butterflies(plan: Plan) -> int:
    return sum(stage.clocks for stage in plan.stages)


@block
def fft(clk: Clock, rst: Reset, inp: Stream, out: Stream, plan: Plan) -> Circuit:
    """From `inp.x` to `out.re`, `out.im` and `out.bin`. Zeros fill a frame that `last` cuts short.

    The latency is `first_bin_after(plan)`. `out` must have every scalar field of `inp`.
    """
    size, natural, reordered = plan.size, plan.natural, plan.stored_beats > 0
    advance, closing, position = signal(), signal(), signal(Range.below(size))
    pipeline, zero = commutator if plan.paired else feedback, cast(Out, 0)
    samples = signals(plan.samples, len(inp.x)) + [zero] * (len(inp.x) % 2 if plan.paired else 0)
    path, bins = Path(signal(), samples, [zero] * len(samples)), Path(signal(), out.re, out.im)
    # A frame's `last` and sideband: once it is whole, at the output, and after the butterflies.
    whole, offered = Stream(inp.payload), rewired(out, last=signal())
    late = Stream(inp.payload) if reordered else offered
    parts = [_framer(clk, rst, advance, inp, path, whole, closing, size)]
    for stage in plan.stages:
        given, path = path, pipeline.path_after(path, stage) if reordered or stage.span > 1 else bins
        parts.append(pipeline.butterflies(clk, rst, advance, given, path, stage))
    parts.append(_hand_on(clk, rst, advance, closing, _sideband(whole, late), _clocks_in_butterflies(plan)))
    if reordered:
        parts.append(reorder(clk, rst, advance, path, bins, _sideband(late, offered), plan))

    @always_comb
    def flow() -> None:
        advance.next = out.ready or not out.valid

    @always_comb
    def offer() -> None:
        out.last.next = offered.last and position == size - 1
        out.bin.next = position if natural else reversed_bits(int(position), size)

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        if advance:
            out.valid.next = bins.coming
            if out.valid:
                position.next = (position + 1) % size

    return parts, flow, offer, count


def _sideband(early: Stream, late: Stream) -> Wires:
    return [(early.last, late.last), *Sideband(early.payload).wires(early, late)]


@block
def _hand_on(clk: Clock, rst: Reset, advance: In, closing: In, sideband: Wires, clocks: int) -> Circuit:
    """Delays a frame's sideband. A frame lasts longer than `clocks`, so one register does for a line."""
    due, taking = signals(bool, 2)

    @always_comb
    def take() -> None:
        taking.next = advance and due

    return take, delay(clk, closing, due, clocks, advance, rst), delay_together(clk, sideband, 1, taking)


@block
def _framer(
    clk: Clock, rst: Reset, advance: In, inp: Stream, path: Path, whole: Stream, closing: Out, size: int
) -> Circuit:
    """Pads short frames, in one clock. `whole` gets the sideband of the sample that is `closing` one."""
    count, padding, lanes = signal(Range.below(size)), signal(), len(inp.x)
    sideband = [(given, Signal(end.val), end) for given, end in _sideband(inp, whole)]

    @always_comb
    def accept() -> None:
        inp.ready.next = advance and not padding
        path.coming.next = inp.valid or padding
        closing.next = (inp.valid or padding) and count == size - 1

    @always_seq(clk.posedge, reset=rst)
    def fill() -> None:
        if advance and path.coming:
            count.next = (count + 1) % size
            padding.next = (padding or inp.last) and count != size - 1

    @always(clk.posedge)
    def take() -> None:
        if advance and path.coming:
            for i in range(lanes):
                path.re[i].next = 0 if padding else inp.x[i]
            for given, kept, end in sideband:
                if not padding:
                    kept.next = given
                if count == size - 1:
                    end.next = kept if padding else given

    return accept, fill, take
