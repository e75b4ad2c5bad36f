"""The SMO pipeline. Each slice of each pair of its share gets a token in it, one token in each clock.

token -> x1, x2 or anchors -> w·x1, w·x2, d·d -> divide -> clip, α += Δ -> w += Δ d -> snapshot
                                  `-> bias

A pipeline owns its memories, and knows of the pairs only what its tokens tell it. The scores are
whole with a step's last slice, so that one finds Δ and the bias. The slices then pass again, to move w.
"""

import copy

from myhdl import always, always_comb, block

from hls.blocks.arith.division import division_latency, pipelined_divider
from hls.blocks.arith.squares import sum_of_squares
from hls.blocks.common.delay import delay, delay_bundle
from hls.blocks.common.ram_port import WritePort
from hls.blocks.common.words import Packed, lane_at, range_of
from hls.blocks.ml.svm.pairs import FEATURE
from hls.blocks.ml.svm.slices import slice_address, slice_sum
from hls.blocks.ml.svm.smo.alphas import READ_LATENCY, alpha_reader, alpha_writer, step_clipper
from hls.blocks.ml.svm.smo.anchors import ANCHOR_LATENCY, anchor_reader, anchor_writer
from hls.blocks.ml.svm.smo.bias import BIAS_LATENCY, bias_tracker
from hls.blocks.ml.svm.smo.datapath import Datapath
from hls.blocks.ml.svm.smo.examples import FETCH_LATENCY, BankPort, example_reader
from hls.blocks.ml.svm.smo.shuffle import shuffle_cycles
from hls.blocks.ml.svm.smo.sizes import DIFFERENCE, Sizes
from hls.blocks.ml.svm.smo.token import IDLE, PHASE, SIDES, Issue, Token
from hls.blocks.ml.svm.smo.weights import UPDATE_LATENCY, scorer, weight_updater
from hls.blocks.ml.svm.store import SvmWrite
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import Ram, signal


def score_latency(sizes: Sizes) -> int:
    """Clocks from a step's last token to its scores."""
    return FETCH_LATENCY + ANCHOR_LATENCY + sizes.slices.dot_latency


def _to_quotient(sizes: Sizes) -> int:
    """Clocks from the scores to the step before clipping."""
    return 1 + division_latency(sizes.step)


def round_cycles(sizes: Sizes) -> int:
    """With few classes a round waits for the pipeline, so a step always sees the one before it."""
    depth = 1 + score_latency(sizes) + _to_quotient(sizes) + UPDATE_LATENCY + sizes.slices.last
    return max((sizes.pairs_each + 1) * sizes.slices.count, depth, shuffle_cycles(sizes))


def training_cycles(sizes: Sizes, rows: int) -> int:
    """An upper bound, if no class has more than `rows` examples."""
    passes = sizes.epochs + 1 + sizes.validation
    return sizes.classes * rows + (passes * rows + 4) * round_cycles(sizes)


@block
def _difference(clk: Clock, path: Datapath, norm: Out, cycles: int) -> Circuit:
    """d = x1 - x2. `norm` is d·d, a clock and a dot product later, and `difference` is d after `cycles`."""
    x1, x2 = (half.x.word for half in path.halves)
    d, bits, d_bits = Packed(DIFFERENCE, path.sizes.slices.lanes), FEATURE.bits, DIFFERENCE.bits

    @always(clk.posedge)
    def subtract() -> None:
        if path.busy:
            for i in range(path.sizes.slices.lanes):
                lane = lane_at(x1, i * bits, bits, True) - lane_at(x2, i * bits, bits, True)
                d.word.next[(i + 1) * d_bits : i * d_bits] = lane % (1 << d_bits)

    line = delay(clk, d.word, path.difference.word, cycles - 1, path.busy)
    if path.sizes.slices.count == 1:
        return subtract, line, sum_of_squares(clk, d, norm, path.busy)
    opens, part = signal(), signal(Range(0, len(d) * DIFFERENCE.hi**2))
    return (
        subtract,
        line,
        sum_of_squares(clk, d, part, path.busy),
        delay(clk, path.opens, opens, 1, path.busy),
        slice_sum(clk, path.busy, opens, part, norm, path.sizes.slices),
    )


@block
def _last_slice(token: Token, whole: Token, last: int) -> Circuit:
    """`whole` shares all but its phase with `token`, and is a bubble unless that is a step's last."""

    @always_comb
    def sift() -> None:
        whole.phase.next = token.phase if token.slice == last else IDLE

    return sift


@block
def _write_back(clk: Clock, token: Token, weights: Ram, snapshot: SvmWrite, slices: int) -> Circuit:
    """Stores the moved weights, and offers the SVM if the token ends its pass."""

    @always(clk.posedge)
    def write() -> None:
        if token.phase != IDLE:
            weights[slice_address(token.pair, token.slice, slices)].next = snapshot.weights

    @always_comb
    def offer() -> None:
        snapshot.valid.next = token.phase != IDLE and token.ends_pass
        snapshot.pair.next = token.pair
        snapshot.slice.next = token.slice

    return write, offer


@block
def smo_pipeline(
    clk: Clock, rst: Reset, issue: Issue, port: BankPort, path: Datapath, snapshot: SvmWrite
) -> Circuit:
    """Takes a token in each clock. The issue's `margin` comes `score_latency` clocks after its token.

    Each pair's last step of a pass leaves its SVM in `snapshot`.
    """
    busy, sizes, (first, second) = path.busy, path.sizes, path.halves
    to_scores, to_quotient = 1 + sizes.slices.dot_latency, _to_quotient(sizes)
    # The same token, further along the pipeline.
    fetched, scoring, dividing, updated = (Token(sizes) for _ in range(4))
    scored, divided, moving, moved = scoring, dividing, dividing, updated
    slices, sweep = sizes.slices, []
    if slices.count > 1:
        scored, divided, moving, moved = copy.copy(scoring), copy.copy(dividing), Token(sizes), Token(sizes)
        scored.phase, divided.phase = signal(PHASE), signal(PHASE)
        sweep = [
            _last_slice(scoring, scored, slices.last),
            _last_slice(dividing, divided, slices.last),
            delay_bundle(clk, rst, dividing, moving, slices.last, busy, but=SIDES),
            delay_bundle(clk, rst, moving, moved, UPDATE_LATENCY, busy, but=SIDES),
        ]
    norm = signal(Range(0, slices.count * slices.lanes * (FEATURE - FEATURE).magnitude ** 2))
    shortfall = signal(range_of(issue.margin).sum_of(2) - sizes.score + sizes.score)
    bias_port = WritePort(path.biases)

    @always(clk.posedge)
    def compare_with_margin() -> None:
        if busy:
            shortfall.next = 2 * issue.margin - first.score + second.score

    units = [
        example_reader(clk, busy, issue, port, first.drawn, second.drawn),
        delay_bundle(clk, rst, issue.token, fetched, FETCH_LATENCY, busy, but=("row", "anchored", "slot")),
        scorer(clk, fetched, path),
        _difference(clk, path, norm, to_scores + to_quotient + slices.last),
        delay_bundle(clk, rst, fetched, scoring, to_scores, busy),
        compare_with_margin,
        pipelined_divider(clk, shortfall, norm, path.wanted, enable=busy),
        delay_bundle(clk, rst, scoring, dividing, to_quotient, busy),
        step_clipper(clk, divided, path),
        weight_updater(clk, moving, path, snapshot.weights),
        delay_bundle(clk, rst, divided, updated, UPDATE_LATENCY, busy),
        _write_back(clk, moved, path.weights, snapshot, slices.count),
        bias_tracker(clk, rst, scored, issue.margin, path, bias_port),
        delay(clk, bias_port.data, snapshot.bias, to_quotient + UPDATE_LATENCY - BIAS_LATENCY, busy),
    ]
    for half in path.halves:
        units += [
            anchor_reader(clk, issue.token, fetched, path, half),
            alpha_reader(clk, scored, path, half),
            delay(clk, half.alpha, half.late_alpha, to_quotient - READ_LATENCY - 1, busy),
            alpha_writer(clk, divided, path, half),
            anchor_writer(clk, updated, path, half),
        ]
    return units, sweep
