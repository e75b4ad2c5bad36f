"""The FFT between two streams: it takes a sample and gives a bin in every clock."""

from typing import cast

from myhdl import Signal, always, always_comb, always_seq, block

from hls.blocks.common.delay import delay_together
from hls.blocks.common.sideband import Sideband
from hls.blocks.dsp.fft.butterflies import Path, butterflies, clocks_in, path_after
from hls.blocks.dsp.fft.plan import Plan
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Out, Reset, Wires
from hls.lang.signals import Ram, signal, signals
from hls.lang.stream import Stream, rewired


def first_bin_after(plan: Plan) -> int:
    """Clocks from a frame's last sample to its first bin. The others follow without a gap."""
    return 1 + sum(map(clocks_in, plan.stages)) + (plan.size + 1 if plan.natural else 0)


@block
def fft(clk: Clock, rst: Reset, inp: Stream, out: Stream, plan: Plan) -> Circuit:
    """From `inp.x` to `out.re`, `out.im` and `out.bin`. Zeros fill a frame that `last` cuts short.

    The latency is `first_bin_after(plan)`. `out` must have every scalar field of `inp`.
    """
    lanes, size, natural = len(inp.x), plan.size, plan.natural
    advance, position = signal(), signal(Range.below(size))
    path = Path(signal(), signals(plan.samples, lanes), [cast(Out, 0)] * lanes)
    bins = Path(signal(), out.re, out.im)
    # A frame's `last` and sideband: once it is whole, at the output, and after the butterflies.
    whole, offered = Stream(inp.payload), rewired(out, last=signal())
    late = Stream(inp.payload) if natural else offered
    parts = [_framer(clk, rst, advance, inp, path, whole, size)]
    for stage in plan.stages:
        given, path = path, path_after(path, stage) if natural or stage.span > 1 else bins
        parts.append(butterflies(clk, rst, advance, given, path, stage))
    parts.append(delay_together(clk, _sideband(whole, late), sum(map(clocks_in, plan.stages)), advance))
    if natural:
        parts.append(_reorder(clk, rst, advance, path, bins, _sideband(late, offered), plan))

    @always_comb
    def flow() -> None:
        advance.next = out.ready or not out.valid

    @always_comb
    def offer() -> None:
        out.last.next = offered.last and position == size - 1
        out.bin.next = position if natural else _reversed(position, size)

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        if advance:
            out.valid.next = bins.coming
            if out.valid:
                position.next = (position + 1) % size

    return parts, flow, offer, count


def _sideband(early: Stream, late: Stream) -> Wires:
    return [(early.last, late.last), *Sideband(early.payload).wires(early, late)]


def _reversed(position: In, size: int) -> int:
    bits, result = size.bit_length() - 1, 0
    for bit in range(bits):
        result |= (position >> bit & 1) << bits - 1 - bit
    return result


@block
def _framer(
    clk: Clock, rst: Reset, advance: In, inp: Stream, path: Path, whole: Stream, size: int
) -> Circuit:
    """Pads short frames, in one clock. `whole` gets the sideband of each frame's last sample."""
    count, padding, lanes = signal(Range.below(size)), signal(), len(inp.x)
    sideband = [(given, Signal(end.val), end) for given, end in _sideband(inp, whole)]

    @always_comb
    def accept() -> None:
        inp.ready.next = advance and not padding
        path.coming.next = inp.valid or padding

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


@block
def _reorder(
    clk: Clock, rst: Reset, advance: In, given: Path, ordered: Path, sideband: Wires, plan: Plan
) -> Circuit:
    """One half of each RAM fills in bit-reversed order while the other is read, a frame and a clock later."""
    size, storing = plan.size, signal()
    stored, read = signal(Range.below(2 * size)), signal(Range.below(2 * size))
    values = zip(given.re + given.im, ordered.re + ordered.im, strict=True)
    lanes = [(value, result, Ram(plan.values, 2 * size)) for value, result in values]
    kept = [(field, Signal(result.val), result) for field, result in sideband]

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        if advance:
            storing.next = given.coming
            if ordered.coming:
                read.next = (read + 1) % (2 * size)
                ordered.coming.next = read % size != size - 1
            if storing:
                stored.next = (stored + 1) % (2 * size)
                if stored % size == size - 1:
                    ordered.coming.next = True

    @always(clk.posedge)
    def move() -> None:
        if advance:
            for value, result, ram in lanes:
                if storing:
                    ram[stored & size | _reversed(stored, size)].next = value
                if ordered.coming:
                    result.next = ram[read]
            for field, waiting, result in kept:
                if storing and stored % size == size - 1:
                    waiting.next = field
                result.next = waiting

    return count, move
