"""The size of a training problem, and the ranges that follow from it."""

import math
from dataclasses import dataclass

from hls.blocks.arith.dot_product import dot_range
from hls.blocks.ml.svm.linear_svms import Layout
from hls.blocks.ml.svm.pairs import FEATURE, pair_count
from hls.lang.numbers import Range

DIFFERENCE = (FEATURE - FEATURE).full
VALIDATION_SHARE = 4  # every fourth example of a class is held back
EPOCHS = Range(0, 65_535)
BIAS_STRIDE_SHIFT = 2  # while the weights move, the bias follows in strides of a quarter of the margin


@dataclass(frozen=True)
class Sizes:
    classes: int
    features: int
    rows: int  # the most training examples of one class
    epochs: int
    margin: int  # M
    cost: int  # C, the largest multiplier
    validation: bool = False
    pair_gain: bool = False
    pipelines: int = 1

    @property
    def pairs(self) -> int:
        return pair_count(self.classes)

    @property
    def pairs_each(self) -> int:
        """The most pairs that one pipeline trains."""
        return -(-self.pairs // self.pipelines)

    @property
    def shares(self) -> list[range]:
        """The pairs of each pipeline that has any. No share is longer than the first."""
        each = self.pairs_each
        return [range(start, min(start + each, self.pairs)) for start in range(0, self.pairs, each)]

    @property
    def validation_rows(self) -> int:
        """A round tries one example on each pair, so an epoch has time for half as many of each class."""
        return self.rows // 2 if self.validation else 0

    @property
    def layout(self) -> Layout:
        return Layout(self.features, self.weight.bits, self.bias.bits)

    @property
    def row(self) -> Range:
        return Range.below(self.rows)

    @property
    def row_count(self) -> Range:
        return Range(0, self.rows)

    @property
    def alpha(self) -> Range:
        return Range(0, self.cost)

    @property
    def step(self) -> Range:
        return Range(-self.cost, self.cost)

    @property
    def weight(self) -> Range:
        """No weight can overflow this, whatever the data.

        The dual objective M Σα - |w|²/2 starts at 0, and a step that is truncated or clipped never
        lowers it. So |w|² <= 2 M Σα <= 4 M C rows: 22 bits by default, and one DSP block a product.
        """
        bound = math.isqrt(4 * self.margin * self.cost * self.rows)
        return Range(-bound, bound).full

    @property
    def score(self) -> Range:
        return dot_range(self.weight, FEATURE, self.features)

    @property
    def bias(self) -> Range:
        """A bias only ever moves towards some M y - w·x, and passes it by less than M."""
        bound = self.score.magnitude + 2 * self.margin
        return Range(-bound, bound)
