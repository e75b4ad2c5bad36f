"""The weights: a RAM word for each slice of each pair, read to score a step and read again to move it."""

from myhdl import always, block

from hls.blocks.common.words import Packed, lane_at
from hls.blocks.ml.svm.slices import sliced_dot
from hls.blocks.ml.svm.smo.datapath import Datapath, pair_reader
from hls.blocks.ml.svm.smo.sizes import DIFFERENCE
from hls.blocks.ml.svm.smo.token import Token
from hls.lang.ports import Circuit, Clock, Out
from hls.lang.signals import signal, signals

UPDATE_LATENCY = 3


@block
def scorer(clk: Clock, token: Token, path: Datapath) -> Circuit:
    """w·x1 and w·x2. The examples come one clock after `token`, and the scores a dot product later."""
    slices = path.sizes.slices
    w = Packed(path.sizes.weight, slices.lanes)

    @always(clk.posedge)
    def mark_first() -> None:
        if path.busy:
            path.opens.next = token.slice == 0

    products = [sliced_dot(clk, path.busy, path.opens, w, half.x, half.score, slices) for half in path.halves]
    return pair_reader(clk, path.busy, token, path.weights, w.word, slices.count), mark_first, products


@block
def weight_updater(clk: Clock, token: Token, path: Datapath, moved: Out) -> Circuit:
    """w + Δ d. `step` and `difference` come one clock after `token`, and `moved` UPDATE_LATENCY after it."""
    sizes, bits, d_bits = path.sizes, path.sizes.weight.bits, DIFFERENCE.bits
    w, held = signal(path.weights.values), signal(path.weights.values)
    moves = signals(sizes.step * DIFFERENCE, sizes.slices.lanes)

    @always(clk.posedge)
    def multiply_add() -> None:
        if path.busy:
            for i in range(sizes.slices.lanes):
                weight = lane_at(held, i * bits, bits, True)
                moved.next[(i + 1) * bits : i * bits] = (weight + moves[i]) % (1 << bits)
                moves[i].next = path.step * lane_at(path.difference.word, i * d_bits, d_bits, True)
            held.next = w

    return pair_reader(clk, path.busy, token, path.weights, w, sizes.slices.count), multiply_add
