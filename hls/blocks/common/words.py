"""Lanes side by side in one wide word, as a RAM, a delay line or `tdata` holds them. Lane 0 is lowest."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from myhdl import always_comb, block

from hls.lang.numbers import BIT, Range, UInt
from hls.lang.ports import Circuit, In, Inputs, Out, Outputs
from hls.lang.signals import signal


def range_of(wire: In) -> Range:
    """The values that a signal may hold."""
    return BIT if isinstance(wire.val, bool) else Range(wire.min, wire.max - 1)


def word_of(lane: Range, lanes: int) -> Range:
    """The values of a word of so many lanes."""
    return UInt[lane.bits * lanes]


def packed(values: Iterable[int], lane: Range) -> int:
    """The word that `pack` would make, for the initial contents of a RAM."""
    return sum(int(value) % (1 << lane.bits) << i * lane.bits for i, value in enumerate(values))


def lane_at(word: In, low: int, bits: int, signed: bool) -> int:
    """The lane that begins at bit `low`, for use in a process."""
    return word[low + bits : low].signed() if signed else word[low + bits : low]


class Packed:
    """Signed lanes that stay in the low bits of their word. Clocked processes slice it themselves,
    which costs a simulator nothing while they are idle."""

    def __init__(self, lane: Range, count: int, word: Out | None = None) -> None:
        self.lane, self.count = lane.full, count
        self.word = signal(word_of(lane, count)) if word is None else word

    def __len__(self) -> int:
        return self.count


def _slices(count: int, word: In, widths: Sequence[int]) -> list[tuple[int, int]]:
    """The lowest bit and the width of each lane."""
    widths = widths or [len(word) // count] * count
    return list(zip(accumulate(widths, initial=0), widths, strict=False))


@block
def pack(lanes: Inputs, word: Out, widths: Sequence[int] = ()) -> Circuit:
    """Combinational. Each lane is cut or extended to its width: by default, an equal share of the word."""
    slices = _slices(len(lanes), word, widths)

    @always_comb
    def join() -> None:
        for i, (low, bits) in enumerate(slices):
            word.next[low + bits : low] = lanes[i] & (1 << bits) - 1

    return join


@block
def unpack(word: In, lanes: Outputs, widths: Sequence[int] = ()) -> Circuit:
    """The reverse of `pack`. A lane reads as many bits as it has, with a sign if it may be negative."""
    slices = [
        (low, min(bits, range_of(lane).bits), range_of(lane).signed)
        for lane, (low, bits) in zip(lanes, _slices(len(lanes), word, widths), strict=True)
    ]

    @always_comb
    def split() -> None:
        for i, (low, bits, signed) in enumerate(slices):
            lanes[i].next = lane_at(word, low, bits, signed)

    return split
