"""Each pair remembers, for each of its classes, the last example that it found to be a free support vector.

A step needs two multipliers that can both move, and two examples drawn at random seldom have them. So a
drawn example meets the other class's anchor instead, whose multiplier can move either way.
"""

from myhdl import always, block, concat

from hls.blocks.ml.svm.slices import slice_address
from hls.blocks.ml.svm.smo.datapath import ROW, SLOT, USABLE, Datapath, Half
from hls.blocks.ml.svm.smo.token import IDLE, OPENING, Token
from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock
from hls.lang.signals import Ram, signal

ANCHOR_LATENCY = 1


@block
def anchor_reader(clk: Clock, issued: Token, fetched: Token, path: Datapath, half: Half) -> Circuit:
    """`x` is the `drawn` example, or the anchor if the token asks for it and there is one.

    It fills in its side of `fetched`, which comes with `drawn`. Every drawn example goes into the pair's
    spare slot, so that a note is enough to make it the anchor.
    """
    asked, chosen, sizes = issued.sides[half.index], fetched.sides[half.index], path.sizes
    vectors = Ram(UInt[len(half.x.word)], 2 * sizes.pairs_each * sizes.slices.count)
    note, anchor = signal(half.notes.values), signal(vectors.values)
    place, drawn_row, row = signal(Range.below(vectors.depth // 2)), signal(sizes.row), signal(sizes.row)
    address, spare = signal(Range.below(vectors.depth)), signal(Range.below(vectors.depth))
    wanted, anchored = signal(), signal()

    @always(clk.posedge)
    def choose() -> None:
        if path.busy:
            note.next = half.notes[issued.pair]
            place.next = slice_address(issued.pair, issued.slice, sizes.slices.count)
            drawn_row.next = asked.row
            wanted.next = asked.anchored

            anchored.next = wanted and note[USABLE]
            row.next = note >> ROW if wanted and note[USABLE] else drawn_row
            address.next = 2 * place + note[SLOT]

            chosen.anchored.next = anchored
            chosen.row.next = row
            chosen.slot.next = bool(address[0]) == anchored
            spare.next = address ^ 1

    @always(clk.posedge)
    def swap() -> None:
        if path.busy:
            half.x.word.next = anchor if chosen.anchored else half.drawn.word
            anchor.next = vectors[address]
        if fetched.phase != IDLE:
            vectors[spare].next = half.drawn.word

    return choose, swap


@block
def anchor_writer(clk: Clock, token: Token, path: Datapath, half: Half) -> Circuit:
    """Notes a free example, or gives up an anchor that is bound. `moved_alpha` is a clock before `token`."""
    used, cost, free = token.sides[half.index], path.sizes.cost, signal()

    @always(clk.posedge)
    def write() -> None:
        free.next = half.moved_alpha != 0 and half.moved_alpha != cost
        if token.phase == OPENING or (token.phase != IDLE and (free or used.anchored)):
            half.notes[token.pair].next = concat(used.row, used.slot, free)

    return write
