"""Whether more epochs would give better SVMs, judged on the examples alone."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from hls.blocks.ml.svm.linear_svms import LinearSvms
from hls.blocks.ml.svm.smo.model import passes, split_examples, train
from hls.blocks.ml.svm.smo.pair_gain import pair_margins
from hls.blocks.ml.svm.smo.sizes import EPOCHS, Sizes
from hls.blocks.ml.svm.tally import vote

LEVEL_GAIN = 0.15  # of the dual objective, from twice the epochs
LONGER = 8  # times the epochs
WORTH_A_NOTE = 0.015  # of accuracy


def accuracy(svms: LinearSvms, bank: Sequence[np.ndarray]) -> float:
    labels = np.repeat(np.arange(len(bank)), [len(rows) for rows in bank])
    return float(np.mean(vote(svms.decide(np.concatenate(bank)), len(bank))["predicted"] == labels))


def convergence_notes(examples: Sequence[np.ndarray], sizes: Sizes, stage: str) -> list[str]:
    longer = dataclasses.replace(sizes, epochs=min(LONGER * sizes.epochs, EPOCHS.hi))
    if not all(map(len, examples)) or _levels_off(examples, sizes):
        return []
    if (reached := accuracy(train(examples, sizes).best, examples)) > 1 - WORTH_A_NOTE:
        return []
    if (possible := accuracy(train(examples, longer).best, examples)) < reached + WORTH_A_NOTE:
        return []
    return [
        f"training has not converged: it gets {reached:.1%} of the training rows right, "
        f"and {possible:.1%} with {longer.epochs:,} epochs. Raise {stage}.epochs"
    ]


def _levels_off(examples: Sequence[np.ndarray], sizes: Sizes) -> bool:
    """Whether the objective that SMO raises has nearly stopped rising. That shows early, and so is cheap."""
    margins, objectives = pair_margins(split_examples(examples, sizes)[0], sizes), [0.0]
    for epoch, state in enumerate(itertools.islice(passes(examples, sizes), sizes.epochs), start=1):
        weights, alphas = state.latest.weights.astype(float), state.first_alphas.sum(axis=1, dtype=float)
        objectives.append(float(np.sum(2 * margins * alphas) - np.sum(weights**2) / 2))
        if objectives[epoch // 2] >= (1 - LEVEL_GAIN) * objectives[epoch]:
            return True
    return False
