"""One SVM for each pair of classes, and the order in which they are visited."""

import numpy as np
from myhdl import always_seq, block

from hls.blocks.ml.classifier import check_class_count
from hls.blocks.ml.svm.slices import Slices
from hls.lang.numbers import Int, Range
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, In, Reset
from hls.lang.signals import signal
from hls.support.errors import HlsError

FEATURE = Int[8]
MAX_FEATURES = 1024


def check_input(source: Payload, max_classes: int) -> None:
    """Refuses an input that one-against-one SVMs cannot take."""
    x = source.vector("x")
    classes = len(source.classes)
    if x.range not in FEATURE:
        raise HlsError(f"it needs features of {FEATURE} in 'x', but its input has {source}")
    if x.count > MAX_FEATURES:
        raise HlsError(f"it takes at most {MAX_FEATURES} features, but its input has {x.count}")
    check_class_count(source.classes)
    if classes > max_classes:
        raise HlsError(
            f"the data has {classes} classes, but its memories hold {max_classes}",
            hint=f"Raise the parameter max_classes. {classes} classes take {pair_count(classes)} SVMs.",
        )


def pair_count(classes: int) -> int:
    return classes * (classes - 1) // 2


def pair_classes(classes: int) -> tuple[np.ndarray, np.ndarray]:
    """The first and the second class of every pair. A score of 0 or more speaks for the first.

    The second counts down, so the last partner of one class is the next first class. The trainer
    has then just read its example, and gets by with one read in a clock.
    """
    pairs = [(first, second) for first in range(classes) for second in range(classes - 1, first, -1)]
    return np.array([first for first, _ in pairs]), np.array([second for _, second in pairs])


class Walk:
    """The slice of a pair that is being visited, while `valid` is set.

    `pair` counts from the start of its `share`. At rest, `slice` is 0.
    """

    def __init__(self, classes: int, slices: Slices, share: range | None = None) -> None:
        share = share or range(pair_count(classes))
        self.length, self.last_slice = len(share), slices.last
        self.opening = tuple(int(side[share.start]) for side in pair_classes(classes))
        self.valid = signal()
        self.pair = signal(Range.below(self.length))
        self.slice = signal(slices.index)
        self.first = signal(Range.below(classes))
        self.second = signal(Range.below(classes))


@block
def pair_walk(clk: Clock, rst: Reset, start: In, walk: Walk, classes: int, lead_in: bool = False) -> Circuit:
    """Visits every slice of every pair of the walk, one in each clock, from the clock after `start`.

    With `lead_in`, `slice` first runs through its values once without `valid`, from the clock of `start`.
    """
    last_pair, last_slice, (first, second) = walk.length - 1, walk.last_slice, walk.opening
    waits = lead_in and last_slice > 0

    @always_seq(clk.posedge, reset=rst)
    def advance() -> None:
        walk.slice.next = 0
        if start:
            walk.valid.next = not waits
            walk.slice.next = int(waits)
            walk.pair.next = 0
            walk.first.next = first
            walk.second.next = second
        elif walk.slice != last_slice:
            if walk.valid or walk.slice != 0:
                walk.slice.next = walk.slice + 1
        elif not walk.valid:
            walk.valid.next = waits
        elif walk.pair == last_pair:
            walk.valid.next = False
        else:
            walk.pair.next = walk.pair + 1
            if walk.second == walk.first + 1:
                walk.first.next = walk.second
                walk.second.next = classes - 1
            else:
                walk.second.next = walk.second - 1

    return advance
