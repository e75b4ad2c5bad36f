"""What training computes, in NumPy, for all pairs at once.

A round draws one example of each class. Each pair then takes one step of Platt's SMO on its two, x1
labelled +1 and x2 labelled -1. With d = x1 - x2:

    Δ = (2M - w·d) / (d·d), truncated, and clipped so that both multipliers stay in 0..C
    α1 += Δ;  α2 += Δ;  w += Δ d

From the second epoch on, one of the two gives way to the pair's anchor in that class, if it has one: x1
in odd rounds and x2 in even ones. The anchor is the last example that a step left with 0 < α < C, until a
step on it as the anchor takes its α to a bound.

An epoch has as many rounds as the largest class has examples. Meanwhile the bias descends the hinge
loss, so that there is always a usable one. A last pass leaves the weights alone, and replaces the
bias by the mean of M y - w·x over the free support vectors (0 < α < C), if there are any.

Every pass leaves a candidate for each pair. It replaces the best one unless it gets fewer of the pair's
validation examples right.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hls.blocks.ml.svm.linear_svms import LinearSvms
from hls.blocks.ml.svm.pairs import pair_classes
from hls.blocks.ml.svm.smo.pair_gain import pair_margins
from hls.blocks.ml.svm.smo.sizes import BIAS_STRIDE_SHIFT, VALIDATION_SHARE, Sizes
from hls.blocks.ml.svm.smo.xorshift import FRACTION_BITS, SEED, STATE_BITS, model_random


@dataclass(frozen=True)
class Trained:
    """The state of training after a pass."""

    latest: LinearSvms
    best: LinearSvms
    best_hits: np.ndarray  # (pairs,)
    first_alphas: np.ndarray  # (pairs, rows)
    second_alphas: np.ndarray


def draws(counts: Sequence[int]) -> Iterator[np.ndarray]:
    """For ever, a row of each class. Each class runs through one Fisher-Yates shuffle after another."""
    orders = [list(range(max(count, 1))) for count in counts]
    state, number = SEED, 0
    while True:
        rows = []
        for order in orders:
            here = number % len(order)
            fraction = state >> STATE_BITS - FRACTION_BITS
            there = here + (fraction * (len(order) - here) >> FRACTION_BITS)
            order[here], order[there] = order[there], order[here]
            rows.append(order[here])
            state = model_random(state)
        number += 1
        yield np.array(rows)


def split_examples(examples: Sequence[np.ndarray], sizes: Sizes) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Each class's training rows, and its validation rows. Those that find no room are dropped."""
    training, validation = [], []
    for rows in examples:
        kept: list[int] = []
        held: list[int] = []
        for row in range(min(len(rows), sizes.rows + sizes.validation_rows)):
            is_due = (row + 1) % VALIDATION_SHARE == 0 or len(kept) == sizes.rows
            (held if is_due and len(held) < sizes.validation_rows else kept).append(row)
        training.append(rows[kept])
        validation.append(rows[held])
    return training, validation


def train(examples: Sequence[np.ndarray], sizes: Sizes) -> Trained:
    """`examples` has the rows of each class. A class without any loses to every class with some."""
    return deque(passes(examples, sizes), maxlen=1)[0]


def passes(examples: Sequence[np.ndarray], sizes: Sizes) -> Iterator[Trained]:
    """The state after each epoch, and then after the pass that settles the biases."""
    training, validation = split_examples(examples, sizes)
    first, second = pair_classes(sizes.classes)
    weights = np.zeros((sizes.pairs, sizes.features), dtype=np.int64)
    biases, best_hits = np.zeros((2, sizes.pairs), dtype=np.int64)
    for latest, alphas in _smo(training, sizes):
        hits = np.zeros(sizes.pairs, dtype=np.int64)
        for label, rows in enumerate(validation):
            for_first = latest.decide(rows)
            hits += (first == label) * for_first.sum(axis=0) + (second == label) * (~for_first).sum(axis=0)
        better = hits >= best_hits
        weights = np.where(better[:, None], latest.weights, weights)
        biases, best_hits = np.where(better, latest.biases, biases), np.maximum(hits, best_hits)
        yield Trained(latest, LinearSvms(weights, biases), best_hits, *alphas)


def _smo(training: Sequence[np.ndarray], sizes: Sizes) -> Iterator[tuple[LinearSvms, np.ndarray]]:
    counts = np.array([len(rows) for rows in training])
    rounds = max(1, counts.max())
    x = np.zeros((sizes.classes, rounds, sizes.features), dtype=np.int64)
    for c, rows in enumerate(training):
        x[c, : len(rows)] = rows

    first, second = pair_classes(sizes.classes)
    has_first, has_second = counts[first] > 0, counts[second] > 0
    has_both, classes, pair = has_first & has_second, np.stack([first, second]), np.arange(sizes.pairs)
    anchors, has_anchor = np.zeros_like(classes), np.zeros(classes.shape, dtype=bool)
    margin, cost = pair_margins(training, sizes), sizes.cost
    stride = margin >> BIAS_STRIDE_SHIFT
    w = np.zeros((sizes.pairs, sizes.features), dtype=np.int64)
    bias, free_seen = np.zeros((2, sizes.pairs), dtype=np.int64)
    alphas1, alphas2 = alphas = np.zeros((2, sizes.pairs, rounds), dtype=np.int64)

    for number, drawn in zip(range((sizes.epochs + 1) * rounds), draws(counts.tolist()), strict=False):
        rows, anchored = drawn[classes], np.zeros_like(has_anchor)
        if rounds <= number < sizes.epochs * rounds:
            side = 1 - number % 2
            anchored[side] = has_anchor[side]
        row1, row2 = rows = np.where(anchored, anchors, rows)
        x1, x2 = x[classes, rows]
        alpha1, alpha2 = alphas1[pair, row1], alphas2[pair, row2]
        error1 = margin - _dots(w, x1) - bias
        error2 = -margin - _dots(w, x2) - bias

        if number < sizes.epochs * rounds:
            d = x1 - x2
            shortfall, norm = error1 - error2, _dots(d, d)
            # With d = 0 the shortfall is 2M, and the quotient saturates.
            step = np.where(norm, np.sign(shortfall) * (abs(shortfall) // np.maximum(norm, 1)), cost)
            step = np.maximum(step, -np.minimum(alpha1, alpha2))
            step = np.minimum(step, cost - np.maximum(alpha1, alpha2)) * has_both
            alphas1[pair, row1], alphas2[pair, row2] = moved = np.stack([alpha1, alpha2]) + step
            free = (moved > 0) & (moved < cost)
            anchors, has_anchor = np.where(free, rows, anchors), free | (has_anchor & ~anchored)
            w += step[:, None] * d
            too_low, too_high = has_first & (error1 > 0), has_second & (error2 < 0)
            bias += (too_low.astype(int) - too_high) * stride
        else:
            free1, free2 = (alpha1 > 0) & (alpha1 < cost), (alpha2 > 0) & (alpha2 < cost)
            free_seen += free1.astype(int) + free2
            # A running mean that needs no divider: the count is rounded up to a power of two.
            shift = np.ceil(np.log2(np.maximum(free_seen, 1))).astype(int)
            bias += (free1 * error1 + free2 * error2) >> shift

        if (number + 1) % rounds == 0:
            yield LinearSvms(w.copy(), bias.copy()), alphas.copy()


def _dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("pf,pf->p", a, b)
