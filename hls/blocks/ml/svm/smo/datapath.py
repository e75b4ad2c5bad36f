"""What the units of one SMO pipeline work on."""

from myhdl import always, block

from hls.blocks.common.words import Packed, word_of
from hls.blocks.ml.svm.pairs import FEATURE
from hls.blocks.ml.svm.slices import slice_address
from hls.blocks.ml.svm.smo.sizes import DIFFERENCE, Sizes
from hls.blocks.ml.svm.smo.token import OPENING, Token
from hls.lang.numbers import UInt
from hls.lang.ports import Circuit, Clock, In, Out
from hls.lang.signals import Ram, signal

USABLE, SLOT, ROW = range(3)  # the bits of an anchor's note; the row takes all from its place up


class Half:
    """The part of the datapath for one of a pair's two classes: the first if `index` is 0."""

    def __init__(self, index: int, sizes: Sizes) -> None:
        self.index = index
        self.alphas = Ram(sizes.alpha, sizes.pairs_each * sizes.rows)
        self.notes = Ram(UInt[ROW + sizes.row.bits], sizes.pairs_each)
        self.drawn = Packed(FEATURE, sizes.slices.lanes)
        self.x = Packed(FEATURE, sizes.slices.lanes)  # `drawn`, or the anchor
        self.score = signal(sizes.score)  # w·x
        self.alpha, self.late_alpha, self.moved_alpha = (signal(sizes.alpha) for _ in range(3))


class Datapath:
    """The memories of one pipeline, and the signals between its units. It moves only while `busy`."""

    def __init__(self, busy: In, sizes: Sizes) -> None:
        self.busy, self.sizes = busy, sizes
        self.weights = Ram(word_of(sizes.weight, sizes.slices.lanes), sizes.pairs_each * sizes.slices.count)
        self.biases = Ram(sizes.bias, sizes.pairs_each)
        self.halves = Half(0, sizes), Half(1, sizes)
        self.opens = signal()  # the halves' `x` are first slices
        self.wanted, self.step = signal(sizes.step), signal(sizes.step)  # before and after clipping
        self.difference = Packed(DIFFERENCE, sizes.slices.lanes)  # x1 - x2, which comes with `step`


@block
def pair_reader(clk: Clock, busy: In, token: Token, ram: Ram, word: Out, slices: int = 1) -> Circuit:
    """The token's word, of `slices` for each pair, one clock later. It is 0 in the OPENING round."""

    @always(clk.posedge)
    def read() -> None:
        if busy:
            if token.phase == OPENING:
                word.next = 0
            else:
                word.next = ram[slice_address(token.pair, token.slice, slices)]

    return read
