"""The weights: one wide RAM word for each pair, read to score a step and read again to move it."""

from myhdl import always, block

from hls.blocks.arith.dot_product import dot_product
from hls.blocks.common.words import Packed, lane_at
from hls.blocks.ml.svm.smo.datapath import Datapath, pair_reader
from hls.blocks.ml.svm.smo.sizes import DIFFERENCE
from hls.blocks.ml.svm.smo.token import Token
from hls.lang.ports import Circuit, Clock, Out
from hls.lang.signals import signal, signals

UPDATE_LATENCY = 3


@block
def scorer(clk: Clock, token: Token, path: Datapath) -> Circuit:
    """w·x1 and w·x2. The examples come one clock after `token`, and the scores a dot product later."""
    w = Packed(path.sizes.weight, path.sizes.features)
    products = [dot_product(clk, w, half.x, half.score, path.busy) for half in path.halves]
    return pair_reader(clk, path.busy, token, path.weights, w.word), products


@block
def weight_updater(clk: Clock, token: Token, path: Datapath, moved: Out) -> Circuit:
    """w + Δ d. `step` and `difference` come one clock after `token`, and `moved` UPDATE_LATENCY after it."""
    sizes, bits, d_bits = path.sizes, path.sizes.weight.bits, DIFFERENCE.bits
    w, held = signal(path.weights.values), signal(path.weights.values)
    moves = signals(sizes.step * DIFFERENCE, sizes.features)

    @always(clk.posedge)
    def multiply_add() -> None:
        if path.busy:
            for i in range(sizes.features):
                weight = lane_at(held, i * bits, bits, True)
                moved.next[(i + 1) * bits : i * bits] = (weight + moves[i]) % (1 << bits)
                moves[i].next = path.step * lane_at(path.difference.word, i * d_bits, d_bits, True)
            held.next = w

    return pair_reader(clk, path.busy, token, path.weights, w), multiply_add
