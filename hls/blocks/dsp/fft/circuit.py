"""The FFT between two streams: it takes a sample and gives a bin in every clock."""

from typing import Any

from myhdl import Signal, always, always_comb, always_seq, block

from hls.blocks.common.delay import delay
from hls.blocks.common.riders import Riders
from hls.blocks.dsp.fft.plan import Plan
from hls.blocks.dsp.fft.rank import Path, butterflies, clocks_in, path_after
from hls.lang.numbers import Range
from hls.lang.signals import Ram, signal, signals
from hls.lang.stream import Stream


def first_bin_after(plan: Plan) -> int:
    """Clocks from a frame's last sample to its first bin. The others follow without a gap."""
    return 1 + sum(map(clocks_in, plan.ranks)) + (plan.size + 1 if plan.natural else 0)


@block
def fft(clk: Any, rst: Any, inp: Stream, out: Stream, plan: Plan) -> Any:
    """From `inp.x` to `out.re`, `out.im` and `out.bin`. Zeros fill a frame that `last` cuts short."""
    lanes, advance, occupied = len(inp.x), signal(), signal()
    ends = Stream(inp.payload)  # holds `last` and the riders of the newest whole frame
    path = Path(signal(), signals(plan.samples, lanes), [0] * lanes)
    riders = Riders(inp.payload)
    parts = [_framer(clk, rst, advance, inp, path, ends, plan.size)]
    for rank in plan.ranks:
        given, path = path, path_after(path, rank)
        parts.append(butterflies(clk, rst, advance, given, path, rank))
    late = Stream(inp.payload)
    clocks = sum(map(clocks_in, plan.ranks))
    parts += [delay(clk, early, later, clocks, advance) for early, later in riders.wires(ends, late)]
    if plan.natural:
        in_order = Path(signal(), signals(plan.values, lanes), signals(plan.values, lanes))
        held = Stream(inp.payload)
        parts.append(_reorder(clk, rst, advance, path, in_order, riders.wires(late, held), plan))
        path, late = in_order, held
    position, size, natural = signal(Range.below(plan.size)), plan.size, plan.natural
    copies = [*zip(path.re + path.im, out.re + out.im, strict=True), *riders.wires(late, out)[1:]]
    parts += [_copy(value, field) for value, field in copies if not isinstance(value, int)]

    @always_comb
    def flow() -> None:
        advance.next = out.ready or not occupied

    @always_comb
    def offer() -> None:
        out.valid.next = occupied
        out.last.next = late.last and position == size - 1
        out.bin.next = position if natural else _reversed(position, size)

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        if advance:
            occupied.next = path.coming
            if occupied:
                position.next = (position + 1) % size

    return parts, flow, offer, count


@block
def _copy(value: Any, field: Any) -> Any:
    @always_comb
    def copy() -> None:
        field.next = value

    return copy


def _reversed(position: Any, size: int) -> int:
    bits, result = size.bit_length() - 1, 0
    for bit in range(bits):
        result |= (position >> bit & 1) << bits - 1 - bit
    return result


@block
def _framer(clk: Any, rst: Any, advance: Any, inp: Stream, path: Path, ends: Stream, size: int) -> Any:
    count, padding, lanes = signal(Range.below(size)), signal(), len(inp.x)
    newest, riders = Stream(inp.payload), Riders(inp.payload)
    wires = [
        (*pair, end)
        for pair, (_, end) in zip(riders.wires(inp, newest), riders.wires(inp, ends), strict=True)
    ]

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
            for given, kept, end in wires:
                if not padding:
                    kept.next = given
                if count == size - 1:
                    end.next = kept if padding else given

    return accept, fill, take


@block
def _reorder(
    clk: Any, rst: Any, advance: Any, given: Path, ordered: Path, riders: list[tuple[Any, Any]], plan: Plan
) -> Any:
    """One half of each RAM fills in bit-reversed order while the other is read."""
    size, storing = plan.size, signal()
    stored, read = signal(Range.below(2 * size)), signal(Range.below(2 * size))
    values = zip(given.re + given.im, ordered.re + ordered.im, strict=True)
    lanes = [(value, result, Ram(plan.values, 2 * size)) for value, result in values]
    kept = [(rider, Signal(result.val), result) for rider, result in riders]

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
            for rider, waiting, result in kept:
                if storing and stored % size == size - 1:
                    waiting.next = rider
                result.next = waiting

    return count, move
