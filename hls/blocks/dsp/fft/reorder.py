"""From the order in which the butterflies give the bins to that of the output.

One half of each RAM fills with a frame while the other is read.
"""

from myhdl import Signal, always, always_comb, always_seq, block

from hls.blocks.dsp.fft.path import Path
from hls.blocks.dsp.fft.plan import Plan
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Inputs, Out, Reset, Wires
from hls.lang.signals import Ram, signal, signals


def reversed_bits(position: int, size: int) -> int:
    bits, result = size.bit_length() - 1, 0
    for bit in range(bits):
        result |= (position >> bit & 1) << bits - 1 - bit
    return result


class _Places:
    """The beats that have been stored and read, over two frames."""

    def __init__(self, size: int) -> None:
        self.storing = signal()
        self.stored, self.read = signals(Range.below(2 * size), 2)


@block
def reorder(
    clk: Clock, rst: Reset, advance: In, given: Path, ordered: Path, sideband: Wires, plan: Plan
) -> Circuit:
    """A frame begins to leave `plan.stored_beats` + 1 clocks after it began to come."""
    places = _Places(plan.size)
    return (
        _count(clk, rst, advance, given.coming, ordered.coming, places, sideband, plan),
        (_part_channels if plan.paired else _sort_bins)(clk, advance, given, ordered, places, plan),
    )


@block
def _count(
    clk: Clock,
    rst: Reset,
    advance: In,
    coming: In,
    sending: Out,
    places: _Places,
    sideband: Wires,
    plan: Plan,
) -> Circuit:
    size, enough = plan.size, plan.stored_beats - 1
    kept = [(field, Signal(result.val), result) for field, result in sideband]

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        if advance:
            places.storing.next = coming
            if sending:
                places.read.next = (places.read + 1) % (2 * size)
                sending.next = places.read % size != size - 1
            if places.storing:
                places.stored.next = (places.stored + 1) % (2 * size)
                if places.stored % size == enough:
                    sending.next = True

    @always(clk.posedge)
    def keep() -> None:
        if advance:
            for field, waiting, result in kept:
                if places.storing and places.stored % size == enough:
                    waiting.next = field
                result.next = waiting

    return count, keep


@block
def _sort_bins(clk: Clock, advance: In, given: Path, ordered: Path, places: _Places, plan: Plan) -> Circuit:
    """Puts each lane's bins in natural order."""
    size, values = plan.size, zip(given.re + given.im, ordered.re + ordered.im, strict=True)
    lanes = [(value, result, Ram(plan.values, 2 * size)) for value, result in values]

    @always(clk.posedge)
    def move() -> None:
        if advance:
            for value, result, ram in lanes:
                if places.storing:
                    ram[places.stored & size | reversed_bits(int(places.stored), size)].next = value
                if ordered.coming:
                    result.next = ram[places.read]

    return move


@block
def _part_channels(
    clk: Clock, advance: In, given: Path, ordered: Path, places: _Places, plan: Plan
) -> Circuit:
    """Gives each channel a lane again."""
    return [
        _channel(clk, advance, ordered.coming, places, values[lane & ~1 :][:2], result, lane % 2, plan)
        for values, results in ((given.re, ordered.re), (given.im, ordered.im))
        for lane, result in enumerate(results)
    ]


@block
def _channel(
    clk: Clock, advance: In, sending: In, places: _Places, bins: Inputs, result: Out, turn: int, plan: Plan
) -> Circuit:
    """The real or the imaginary parts that come two at a time, in half number `turn` of a frame."""
    size, half, natural, (even, odd) = plan.size, plan.size // 2, plan.natural, bins
    evens, odds = Ram(plan.values, size), Ram(plan.values, size)
    (even_read, odd_read), at_odd = signals(plan.values, 2), signal()

    @always(clk.posedge)
    def move() -> None:
        if advance:
            if places.storing and places.stored // half % 2 == turn:
                store_at = places.stored // size * half | places.stored % half
                evens[store_at].next = even
                odds[store_at].next = odd
            if sending:
                position = reversed_bits(int(places.read), size) if natural else places.read % size
                read_at = places.read // size * half | position // 2
                even_read.next = evens[read_at]
                odd_read.next = odds[read_at]
                at_odd.next = position % 2

    @always_comb
    def choose() -> None:
        result.next = odd_read if at_odd else even_read

    return move, choose
