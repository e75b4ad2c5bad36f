"""The SMO pipeline. Every pair of its share takes its turn in it, one turn in each clock.

turn -> x1, x2 or anchors -> w·x1, w·x2, d·d -> divide -> clip, α += Δ -> w += Δ d -> snapshot
                                 `-> bias

A pipeline owns its memories, and knows of the pairs only what its turns tell it.
"""

from typing import Any

from myhdl import always, always_comb, block

from hls.blocks.arith.division import division_latency, pipelined_divider
from hls.blocks.arith.dot_product import dot_latency, dot_product
from hls.blocks.common.delay import delay, delay_together
from hls.blocks.common.ram_port import WritePort, ram_writer
from hls.blocks.common.words import Packed, range_of, word_of
from hls.blocks.ml.svm.pairs import FEATURE
from hls.blocks.ml.svm.smo.alphas import READ_LATENCY, alpha_reader, alpha_updater
from hls.blocks.ml.svm.smo.anchors import ANCHOR_LATENCY, anchor_notes, anchor_reader, anchor_writer
from hls.blocks.ml.svm.smo.bias import BIAS_LATENCY, bias_tracker
from hls.blocks.ml.svm.smo.examples import FETCH_LATENCY, Fetch, ShelfPort, example_reader
from hls.blocks.ml.svm.smo.shuffle import shuffle_cycles
from hls.blocks.ml.svm.smo.sizes import DIFFERENCE, Sizes
from hls.blocks.ml.svm.smo.turn import IDLE, Turn, delay_turn
from hls.blocks.ml.svm.smo.weights import UPDATE_LATENCY, scorer, weight_updater
from hls.blocks.ml.svm.store import Snapshot
from hls.lang.numbers import Range
from hls.lang.signals import Ram, signal, signals


class Memories:
    """What a pipeline works on."""

    def __init__(self, sizes: Sizes) -> None:
        self.weights = Ram(word_of(sizes.weight, sizes.features), sizes.pairs_each)
        self.biases = Ram(sizes.bias, sizes.pairs_each)
        self.first_alphas = Ram(sizes.alpha, sizes.pairs_each * sizes.rows)
        self.second_alphas = Ram(sizes.alpha, sizes.pairs_each * sizes.rows)


def score_latency(sizes: Sizes) -> int:
    """Clocks from a turn to its scores."""
    return FETCH_LATENCY + ANCHOR_LATENCY + dot_latency(sizes.features)


def _to_quotient(sizes: Sizes) -> int:
    """Clocks from the scores to the step before clipping."""
    return 1 + division_latency(sizes.step)


def round_cycles(sizes: Sizes) -> int:
    """With few classes a round waits for the pipeline, so a step always sees the one before it."""
    depth = 1 + score_latency(sizes) + _to_quotient(sizes) + UPDATE_LATENCY
    return max(sizes.pairs_each + 1, depth, shuffle_cycles(sizes))


def training_cycles(sizes: Sizes, rows: int) -> int:
    """An upper bound, if no class has more than `rows` examples."""
    passes = sizes.epochs + 1 + sizes.validation
    return sizes.classes * rows + (passes * rows + 4) * round_cycles(sizes)


@block
def _difference(clk: Any, busy: Any, x1: Packed, x2: Packed, norm: Any, late_d: Packed, cycles: int) -> Any:
    """d = x1 - x2. `norm` is d·d, a clock and a dot product later, and `late_d` is d after `cycles`."""
    features, bits, d_bits = len(x1), FEATURE.bits, DIFFERENCE.bits
    d = Packed(DIFFERENCE, features)

    @always(clk.posedge)
    def subtract() -> None:
        if busy:
            for i in range(features):
                lane = (
                    x1.word[(i + 1) * bits : i * bits].signed() - x2.word[(i + 1) * bits : i * bits].signed()
                )
                d.word.next[(i + 1) * d_bits : i * d_bits] = lane % (1 << d_bits)

    return subtract, dot_product(clk, d, d, norm, busy), delay(clk, d.word, late_d.word, cycles - 1, busy)


@block
def _write_back(clk: Any, turn: Turn, weights: Ram, snapshot: Snapshot) -> Any:
    @always(clk.posedge)
    def write() -> None:
        if turn.phase != IDLE:
            weights[turn.pair].next = snapshot.weights

    @always_comb
    def offer() -> None:
        snapshot.valid.next = turn.phase != IDLE and turn.ends_pass
        snapshot.pair.next = turn.pair

    return write, offer


@block
def smo_pipeline(
    clk: Any,
    rst: Any,
    busy: Any,
    issued: Turn,
    fetch: Fetch,
    margin: Any,
    examples: ShelfPort,
    snapshot: Snapshot,
    sizes: Sizes,
) -> Any:
    """Moves only while `busy`. A turn's `margin` comes `score_latency` clocks after it.

    Each pair's last turn of a pass leaves its SVM in `snapshot`.
    """
    features = sizes.features
    to_scores, to_quotient = 1 + dot_latency(features), _to_quotient(sizes)
    memories = Memories(sizes)
    alphas = memories.first_alphas, memories.second_alphas
    bias_port = WritePort(memories.biases)

    # The same turn, further along the pipeline.
    fetched, scored, divided, updated = (Turn(sizes) for _ in range(4))
    drawn1, drawn2, x1, x2 = (Packed(FEATURE, features) for _ in range(4))
    late_d = Packed(DIFFERENCE, features)
    notes, moved_alphas = (anchor_notes(sizes), anchor_notes(sizes)), signals(sizes.alpha, 2)
    score1, score2 = signal(sizes.score), signal(sizes.score)
    norm = signal(Range(0, features * (FEATURE - FEATURE).magnitude ** 2))
    shortfall = signal(range_of(margin).sum_of(2) - sizes.score + sizes.score)
    wanted, step = signal(sizes.step), signal(sizes.step)
    alpha1, alpha2, late_alpha1, late_alpha2 = (signal(sizes.alpha) for _ in range(4))

    @always(clk.posedge)
    def compare_with_margin() -> None:
        if busy:
            shortfall.next = 2 * margin - score1 + score2

    fetching = (
        example_reader(clk, busy, fetch, examples, drawn1, drawn2),
        delay_turn(clk, rst, busy, issued, fetched, FETCH_LATENCY, but=("row", "anchored", "slot")),
        anchor_reader(clk, busy, 0, issued, fetched, notes[0], drawn1, x1, sizes),
        anchor_reader(clk, busy, 1, issued, fetched, notes[1], drawn2, x2, sizes),
    )
    scoring = (
        scorer(clk, busy, fetched, memories.weights, x1, x2, score1, score2, sizes),
        _difference(clk, busy, x1, x2, norm, late_d, to_scores + to_quotient),
        delay_turn(clk, rst, busy, fetched, scored, to_scores),
    )
    dividing = (
        compare_with_margin,
        pipelined_divider(clk, shortfall, norm, wanted, enable=busy),
        alpha_reader(clk, busy, scored.pair, scored.first, alphas[0], alpha1, sizes),
        alpha_reader(clk, busy, scored.pair, scored.second, alphas[1], alpha2, sizes),
        delay_together(
            clk, [(alpha1, late_alpha1), (alpha2, late_alpha2)], to_quotient - READ_LATENCY - 1, busy
        ),
        delay_turn(clk, rst, busy, scored, divided, to_quotient),
    )
    updating = (
        alpha_updater(
            clk, busy, divided, late_alpha1, late_alpha2, wanted, step, *alphas, moved_alphas, sizes
        ),
        weight_updater(clk, busy, divided, memories.weights, step, late_d, snapshot.weights, sizes),
        delay_turn(clk, rst, busy, divided, updated, UPDATE_LATENCY),
        [anchor_writer(clk, side, updated, moved_alphas[side], notes[side], sizes) for side in (0, 1)],
        _write_back(clk, updated, memories.weights, snapshot),
    )
    biasing = (
        bias_tracker(
            clk, rst, busy, scored, margin, score1, score2, alpha1, alpha2, memories.biases, bias_port, sizes
        ),
        ram_writer(clk, bias_port, memories.biases),
        delay(clk, bias_port.data, snapshot.bias, to_quotient + UPDATE_LATENCY - BIAS_LATENCY, busy),
    )
    return fetching, scoring, dividing, updating, biasing
