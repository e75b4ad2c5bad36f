"""The size of a training problem, and the ranges that follow from it."""

import math
from dataclasses import dataclass

from hls.blocks.arith.dot_product import dot_range
from hls.blocks.ml.svm.linear_svms import Layout
from hls.blocks.ml.svm.pairs import FEATURE, pair_count
from hls.blocks.ml.svm.slices import Slices
from hls.lang.numbers import Range

DIFFERENCE = (FEATURE - FEATURE).full
VALIDATION_SHARE = 4  # every fourth example of a class is held back
EPOCHS = Range(0, 65_535)
BIAS_STRIDE_SHIFT = 2  # while the weights move, the bias follows in strides of a quarter of the margin


@dataclass
class Sizes:
    """The parameters of a trainer, and what follows from them. Use `dataclasses.replace` to change one."""

    classes: int
    features: int
    rows: int  # the most training examples of one class
    epochs: int
    margin: int  # M
    cost: int  # C, the largest multiplier
    validation: bool = False
    pair_gain: bool = False
    pipelines: int = 1
    lanes: int | None = None  # the most features in a clock

    def __post_init__(self) -> None:
        self.slices = Slices(self.features, self.lanes)
        self.pairs = pair_count(self.classes)
        self.pairs_each = each = -(-self.pairs // self.pipelines)  # the most that one pipeline trains
        # The pairs of each pipeline that has any. No share is longer than the first.
        self.shares = [range(start, min(start + each, self.pairs)) for start in range(0, self.pairs, each)]
        # A round tries one example on each pair, so an epoch has time for half as many of each class.
        self.validation_rows = self.rows // 2 if self.validation else 0
        self.row = Range.below(self.rows)
        self.row_count = Range(0, self.rows)
        self.alpha = Range(0, self.cost)
        self.step = Range(-self.cost, self.cost)

        # No weight can overflow, whatever the data. The dual objective M Σα - |w|²/2 starts at 0, and a
        # step that is truncated or clipped never lowers it. So |w|² <= 2 M Σα <= 4 M C rows: 22 bits by
        # default, and one DSP block a product.
        weight_bound = math.isqrt(4 * self.margin * self.cost * self.rows)
        self.weight = Range(-weight_bound, weight_bound).full
        self.score = dot_range(self.weight, FEATURE, self.features)

        # A bias only ever moves towards some M y - w·x, and passes it by less than M.
        bias_bound = self.score.magnitude + 2 * self.margin
        self.bias = Range(-bias_bound, bias_bound)
        self.layout = Layout(self.features, self.weight.bits, self.bias.bits)
