"""Pair gain: classes of small features are trained as if they had been amplified.

A gain g on both examples multiplies w·d and d·d by g², so the step is that of the margin M / g² on the
examples as they are. No lane needs a multiplier for it.
"""

from collections.abc import Sequence

import numpy as np
from myhdl import always, always_seq, block

from hls.blocks.common.delay import delay, delay_together
from hls.blocks.common.reduction import tree_level
from hls.blocks.common.words import lane_at
from hls.blocks.ml.svm.pairs import FEATURE, Walk, pair_classes
from hls.blocks.ml.svm.smo.examples import Examples
from hls.blocks.ml.svm.smo.sizes import BIAS_STRIDE_SHIFT, Sizes
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Inputs, Out, Outputs, Reset
from hls.lang.signals import signal, signals

# A class's level is the number of these limits that its largest feature exceeds.
LIMITS = tuple(limit + FEATURE.lo for limit in (37, 56, 75, 92, 111, 135, 162, 191, 217))
GAINS = (6, 4, 3, 2.5, 2.125, 1.75, 1.5, 1.25, 1.125, 1)
LEVEL = Range.below(len(GAINS))


def _level_margins(margin: int) -> tuple[int, ...]:
    return tuple(max(1 << BIAS_STRIDE_SHIFT, int(margin / gain**2)) for gain in GAINS)


def pair_margins(training: Sequence[np.ndarray], sizes: Sizes) -> np.ndarray:
    """Each pair's margin, for the smaller gain of its two classes."""
    if not sizes.pair_gain:
        return np.full(sizes.pairs, sizes.margin)
    levels = np.searchsorted(LIMITS, [rows.max(initial=FEATURE.lo) for rows in training])
    first, second = pair_classes(sizes.classes)
    return np.array(_level_margins(sizes.margin))[np.maximum(levels[first], levels[second])]


@block
def class_levels(clk: Clock, rst: Reset, examples: Examples, levels: Outputs, sizes: Sizes) -> Circuit:
    """Raises a class's level to that of each training example that it gets."""
    features, bits = sizes.slices.lanes, FEATURE.bits
    x = peaks = signals(FEATURE, features)
    tree = []
    while len(peaks) > 1:
        peaks, values = signals(FEATURE, (len(peaks) + 1) // 2), peaks
        tree.append(tree_level(clk, True, values, peaks, max))
    level, label, graded = signal(LEVEL), signal(Range.below(sizes.classes)), signal()
    so_far, index, last = signal(LEVEL), signal(sizes.slices.index), sizes.slices.last
    tail = sizes.features - last * features  # the lanes of the last slice that are not padding

    @always(clk.posedge)
    def grade() -> None:
        if examples.training.taking:
            for i in range(features):
                is_padding = i >= tail and examples.newest_slice == last
                x[i].next = FEATURE.lo if is_padding else lane_at(examples.newest.word, i * bits, bits, True)
        level.next = 0
        for below, limit in enumerate(LIMITS):
            if peaks[0] > limit:
                level.next = below + 1

    @always_seq(clk.posedge, reset=rst)
    def keep_highest() -> None:
        highest = max(level, so_far) if index != 0 else level  # of this example's slices
        so_far.next = highest
        if graded and index == last and highest > levels[label]:
            levels[label].next = highest

    return (
        grade,
        tree,
        delay(clk, examples.training.taking, graded, len(tree) + 2, rst=rst),
        delay_together(clk, [(examples.newest_label, label), (examples.newest_slice, index)], len(tree) + 2),
        keep_highest,
    )


@block
def pair_gain(
    clk: Clock, busy: In, levels: Inputs, walk: Walk, margin: Out, cycles: int, sizes: Sizes
) -> Circuit:
    """`margin` is that of the pair at which `walk` stood `cycles` clocks ago."""
    margins = _level_margins(sizes.margin)
    first, second, late_first, late_second = (signal(LEVEL) for _ in range(4))

    @always(clk.posedge)
    def look_up() -> None:
        if busy:
            first.next = levels[walk.first]
            second.next = levels[walk.second]
            margin.next = margins[max(late_first, late_second)]

    return look_up, delay_together(clk, [(first, late_first), (second, late_second)], cycles - 2, busy)
