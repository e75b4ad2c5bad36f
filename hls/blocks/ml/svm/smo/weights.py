"""The weights: one wide RAM word for each pair, read to score a turn and read again to move it."""

from typing import Any

from myhdl import always, block

from hls.blocks.arith.dot_product import dot_product
from hls.blocks.common.words import Packed
from hls.blocks.ml.svm.smo.sizes import DIFFERENCE, Sizes
from hls.blocks.ml.svm.smo.turn import OPENING, Turn
from hls.lang.signals import Ram, signal, signals

UPDATE_LATENCY = 3


@block
def _weight_reader(clk: Any, busy: Any, turn: Turn, weights: Ram, word: Any) -> Any:
    @always(clk.posedge)
    def read() -> None:
        if busy:
            if turn.phase == OPENING:
                word.next = 0
            else:
                word.next = weights[turn.pair]

    return read


@block
def scorer(
    clk: Any,
    busy: Any,
    turn: Turn,
    weights: Ram,
    x1: Packed,
    x2: Packed,
    score1: Any,
    score2: Any,
    sizes: Sizes,
) -> Any:
    """w·x1 and w·x2. The examples come one clock after `turn`, and the scores a dot product later."""
    w = Packed(sizes.weight, sizes.features)
    return (
        _weight_reader(clk, busy, turn, weights, w.word),
        dot_product(clk, w, x1, score1, busy),
        dot_product(clk, w, x2, score2, busy),
    )


@block
def weight_updater(
    clk: Any, busy: Any, turn: Turn, weights: Ram, step: Any, d: Packed, moved: Any, sizes: Sizes
) -> Any:
    """w + Δ d. `step` and `d` come one clock after `turn`, and the word `moved` UPDATE_LATENCY after it."""
    features, bits, d_bits = sizes.features, sizes.weight.bits, DIFFERENCE.bits
    mask = (1 << bits) - 1
    w, held = signal(weights.values), signal(weights.values)
    moves = signals(sizes.step * DIFFERENCE, features)

    @always(clk.posedge)
    def multiply_add() -> None:
        if busy:
            for i in range(features):
                moved.next[(i + 1) * bits : i * bits] = (
                    held[(i + 1) * bits : i * bits].signed() + moves[i]
                ) & mask
                moves[i].next = step * d.word[(i + 1) * d_bits : i * d_bits].signed()
            held.next = w

    return _weight_reader(clk, busy, turn, weights, w), multiply_add
