"""Lanes side by side in one wide word, as a RAM or a delay line holds them. Lane 0 is lowest."""

from collections.abc import Iterable
from typing import Any

from myhdl import always_comb, block

from hls.lang.numbers import BIT, Range, UInt
from hls.lang.signals import signal


def range_of(wire: Any) -> Range:
    """The values that a signal may hold."""
    return BIT if isinstance(wire.val, bool) else Range(wire.min, wire.max - 1)


def word_of(lane: Range, lanes: int) -> Range:
    return UInt[lane.bits * lanes]


def packed(values: Iterable[int], lane: Range) -> int:
    """The word that `pack` would make, for the initial contents of a RAM."""
    return sum(int(value) % (1 << lane.bits) << i * lane.bits for i, value in enumerate(values))


class Packed:
    """Signed lanes that stay in the low bits of their word. Clocked processes slice it themselves,
    which costs a simulator nothing while they are idle."""

    def __init__(self, lane: Range, count: int, word: Any = None) -> None:
        self.lane, self.count = lane.full, count
        self.word = signal(word_of(lane, count)) if word is None else word

    def __len__(self) -> int:
        return self.count


@block
def pack(lanes: list[Any], word: Any) -> Any:
    """Each lane gets an equal share of the word, and keeps its low bits."""
    count = len(lanes)
    width = len(word) // count
    mask = (1 << width) - 1

    @always_comb
    def join() -> None:
        for i in range(count):
            word.next[(i + 1) * width : i * width] = lanes[i] & mask

    return join


@block
def unpack(word: Any, lanes: list[Any]) -> Any:
    """The reverse of `pack`, for signed lanes."""
    count = len(lanes)
    width = len(word) // count

    @always_comb
    def split() -> None:
        for i in range(count):
            lanes[i].next = word[(i + 1) * width : i * width].signed()

    return split
