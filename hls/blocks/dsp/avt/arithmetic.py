"""The AVT filter in integers.

A window's samples have whole weights that add up to D. With T = Σ w·y, Q = Σ w·y² and the rounded mean m,
a sample x stays if (x − m)² ≤ Σ w·(y − m)² / D. Multiplied out, that is Q − D·x² ≥ 2·m·(T − D·x).
"""

import math
from typing import Any

import numpy as np

from hls.lang.beats import dtype_for
from hls.lang.numbers import Range
from hls.support.errors import HlsError

OLDER_TO_NEWEST = 4  # 0.8 to 0.2


class Weighting:
    """Of `window` samples that hold `values`, the last `step` are the newest part."""

    def __init__(self, window: int, step: int, values: Range, unit: str = "samples") -> None:
        if step >= window:
            raise HlsError(f"its step of {step:,} {unit} must be shorter than its window of {window:,}")
        self.window, self.step, self.values = window, step, values
        older, newest = OLDER_TO_NEWEST * step, window - step
        common = math.gcd(older, newest)
        self.weights = older // common, newest // common  # of one older sample, and of one of the newest
        self.total = (1 + OLDER_TO_NEWEST) * step * newest // common  # D
        # Holds T, T − D·x, and every value on the way from one sample's T to the next.
        self.sums = Range(-values.magnitude, values.magnitude).sum_of(2 * self.total)
        self.squares = self.sums * Range(0, values.magnitude)
        self.shift = self.sums.bits - 1  # so that the reciprocal's rounding moves a mean by under a quarter
        self.reciprocal = ((2 << self.shift) + self.total) // (2 * self.total)

    def filtered(self, x: np.ndarray, position: np.ndarray) -> np.ndarray:
        """`position` is each row's place in its recording. Rows before the first full window stay."""
        widest = self.squares.sum_of(2) | self.sums * Range(0, 2 * self.reciprocal)
        result, start = x.copy(), self.window - 1
        if len(x) < self.window:
            return result
        is_early = position[start:] < start
        for channel in range(x.shape[1]):
            column: np.ndarray = x[:, channel].astype(dtype_for(widest))
            square = column * column
            sums, squares, now = self._weighted(column), self._weighted(square), column[start:]
            mean = (sums * self.reciprocal + (1 << self.shift - 1)) >> self.shift
            stays = squares - self.total * square[start:] >= 2 * mean * (sums - self.total * now)
            result[start:, channel] = np.where(stays | is_early, now, mean)
        return result

    def _weighted(self, terms: np.ndarray) -> Any:
        """For each full window. The running sum may wrap: its differences are exact."""
        running = np.concatenate([np.zeros(1, terms.dtype), np.cumsum(terms)])
        begin, split = running[: -self.window], running[self.window - self.step : -self.step]
        older, newest = self.weights
        return older * (split - begin) + newest * (running[self.window :] - split)
