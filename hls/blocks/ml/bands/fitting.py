"""Limits between classes that lie along one axis. All values here are logarithms of ratios."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

CANDIDATES = 257


def limits_between(classes: Sequence[np.ndarray]) -> np.ndarray:
    """For classes in rising order. The limits never fall, even where the classes are mixed up."""
    return np.sort([_limit(lower, upper) for lower, upper in pairwise(classes)])


def _limit(lower: np.ndarray, upper: np.ndarray) -> float:
    """Where the two classes lose the least share. Blurring each value centres the limit in a gap."""
    spread = np.sqrt((lower.var() + upper.var()) / 2)
    width = max(spread * (len(lower) + len(upper)) ** -0.2, 1e-6)  # Scott's rule
    locations = np.linspace(np.median(lower), np.median(upper), CANDIDATES)
    lost = np.logaddexp(
        _log_share(locations[:, None] - lower, width), _log_share(upper - locations[:, None], width)
    )
    return float(locations[np.argmin(lost)])


def _log_share(margins: np.ndarray, width: float) -> np.ndarray:
    """Of the values that fall on the wrong side. A logarithm keeps far tails apart."""
    from scipy.special import log_ndtr

    return np.asarray(np.logaddexp.reduce(log_ndtr(-margins / width), axis=1) - np.log(margins.shape[1]))


def overhang(values: np.ndarray, bands: np.ndarray, limits: np.ndarray) -> float:
    """The furthest that any value lies outside its band."""
    edges = np.array([-np.inf, *limits, np.inf])
    return float(np.maximum(edges[bands] - values, values - edges[bands + 1]).max(initial=0))
