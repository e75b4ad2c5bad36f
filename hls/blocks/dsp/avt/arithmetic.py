"""The AVT filter in integers.

A window's samples have whole weights that add up to D. With T = Σ w·y, Q = Σ w·y² and the rounded mean m,
a sample x stays if (x − m)² ≤ Σ w·(y − m)² / D. Multiplied out, that is Q − D·x² ≥ 2·m·(T − D·x).
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hls.lang.beats import dtype_for
from hls.lang.numbers import Range

OLDER_TO_NEWEST = 4  # 0.8 to 0.2


@dataclass(frozen=True)
class Weighting:
    """Of `window` samples that hold `values`, the last `step` are the newest part."""

    window: int
    step: int
    values: Range

    @property
    def weights(self) -> tuple[int, int]:
        """Of one older sample, and of one of the newest."""
        older, newest = OLDER_TO_NEWEST * self.step, self.window - self.step
        common = math.gcd(older, newest)
        return older // common, newest // common

    @property
    def total(self) -> int:
        """D, the sum of the weights."""
        return (1 + OLDER_TO_NEWEST) * self.step * self.weights[1]

    @property
    def sums(self) -> Range:
        """Holds T, T − D·x, and every value on the way from one sample's T to the next."""
        most = 2 * self.total * self.values.magnitude
        return Range(-most, most)

    @property
    def squares(self) -> Range:
        return self.sums * Range(0, self.values.magnitude)

    @property
    def shift(self) -> int:
        """Enough that the reciprocal's rounding moves a mean by under a quarter."""
        return self.sums.bits - 1

    @property
    def reciprocal(self) -> int:
        return ((2 << self.shift) + self.total) // (2 * self.total)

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
