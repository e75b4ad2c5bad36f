"""Each pair remembers, for each of its classes, the last example that it found to be a free support vector.

A step needs two multipliers that can both move, and two examples drawn at random seldom have them. So a
drawn example meets the other class's anchor instead, whose multiplier can move either way.
"""

from typing import Any

from myhdl import always, block, concat

from hls.blocks.common.words import Packed
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.blocks.ml.svm.smo.turn import IDLE, OPENING, Turn
from hls.lang.numbers import Range, UInt
from hls.lang.signals import Ram, signal

ANCHOR_LATENCY = 1
USABLE, SLOT, ROW = range(3)  # the bits of a note; the row takes all from its place up


def anchor_notes(sizes: Sizes) -> Ram:
    return Ram(UInt[ROW + sizes.row.bits], sizes.pairs_each)


@block
def anchor_reader(
    clk: Any,
    busy: Any,
    side: int,
    issued: Turn,
    fetched: Turn,
    notes: Ram,
    drawn: Packed,
    x: Packed,
    sizes: Sizes,
) -> Any:
    """`x` is the `drawn` example, or the anchor if the turn asks for it and there is one.

    It fills in its side of `fetched`, which comes with `drawn`. Every drawn example goes into the pair's
    spare slot, so that a note is enough to make it the anchor.
    """
    asked, chosen = issued.sides[side], fetched.sides[side]
    vectors = Ram(UInt[len(x.word)], 2 * sizes.pairs_each)
    note, anchor = signal(notes.values), signal(vectors.values)
    pair, drawn_row, row = signal(Range.below(sizes.pairs_each)), signal(sizes.row), signal(sizes.row)
    address, spare = signal(Range.below(vectors.depth)), signal(Range.below(vectors.depth))
    wanted, anchored = signal(), signal()
    bits = len(note)

    @always(clk.posedge)
    def choose() -> None:
        if busy:
            note.next = notes[issued.pair]
            pair.next = issued.pair
            drawn_row.next = asked.row
            wanted.next = asked.anchored

            anchored.next = wanted and note[USABLE]
            row.next = note[bits:ROW] if wanted and note[USABLE] else drawn_row
            address.next = 2 * pair + note[SLOT]

            chosen.anchored.next = anchored
            chosen.row.next = row
            chosen.slot.next = bool(address[0]) == anchored
            spare.next = address ^ 1

    @always(clk.posedge)
    def swap() -> None:
        if busy:
            x.word.next = anchor if chosen.anchored else drawn.word
            anchor.next = vectors[address]
        if fetched.phase != IDLE:
            vectors[spare].next = drawn.word

    return choose, swap


@block
def anchor_writer(clk: Any, side: int, turn: Turn, alpha: Any, notes: Ram, sizes: Sizes) -> Any:
    """Notes a free example, and gives up an anchor that is free no more. `alpha` is a clock before `turn`."""
    used, cost, free = turn.sides[side], sizes.cost, signal()

    @always(clk.posedge)
    def write() -> None:
        free.next = alpha != 0 and alpha != cost
        if turn.phase == OPENING or (turn.phase != IDLE and (free or used.anchored)):
            notes[turn.pair].next = concat(used.row, used.slot, free)

    return write
