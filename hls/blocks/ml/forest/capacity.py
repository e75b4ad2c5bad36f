"""Whether a forest is too small for its classes, judged on the training rows alone."""

import warnings

import numpy as np

LARGER_TREES, LARGER_DEPTH = 32, 9
WORTH_A_NOTE = 0.1  # of accuracy


def larger_forest(trees: int, depth: int) -> tuple[int, int]:
    return max(trees, LARGER_TREES), max(depth + 2, LARGER_DEPTH)


def better_accuracy(x: np.ndarray, label: np.ndarray, reached: float, trees: int, depth: int) -> float | None:
    """That of a forest of this size, if it is much above what was `reached` on the same rows.

    Each row is scored by the trees that did not learn from it, so that learning noise by heart is no gain.
    """
    if reached > 1 - WORTH_A_NOTE:
        return None
    from sklearn.ensemble import RandomForestClassifier

    with warnings.catch_warnings(action="ignore"):  # of a row that every tree has drawn
        forest = RandomForestClassifier(trees, max_depth=depth, oob_score=True, random_state=0).fit(x, label)
    return float(forest.oob_score_) if forest.oob_score_ >= reached + WORTH_A_NOTE else None
