"""What travels down the trainer's pipeline beside the numbers."""

from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.lang.numbers import Range
from hls.lang.signals import signal

# A reset does not clear a RAM. So the OPENING round reads weights and biases as zero, and a
# multiplier reads as zero unless its example is REVISITED. The SETTLING pass moves only the bias.
IDLE, OPENING, TRAINING, SETTLING = range(4)
ABSENT, FRESH, REVISITED = range(3)
PHASE = Range(IDLE, SETTLING)
VISIT = Range(ABSENT, REVISITED)
SIDES = "sides", "first", "second"  # the attributes of a token that name its examples


class Side:
    """A token's example of one class."""

    def __init__(self, sizes: Sizes) -> None:
        self.row, self.visit = signal(sizes.row), signal(VISIT)
        self.anchored = signal()  # it is the pair's anchor; at issue, it is to be if there is one
        self.slot = signal()  # where the pair has a copy of it


class Token:
    """One pair's step, on one example of each of its classes. An IDLE token is a bubble.

    A step has a token for each slice of its vectors, in consecutive clocks.
    """

    def __init__(self, sizes: Sizes) -> None:
        self.phase = signal(PHASE)
        self.pair = signal(Range.below(sizes.pairs_each))
        self.slice = signal(sizes.slices.index)
        self.ends_pass = signal()
        self.sides = self.first, self.second = Side(sizes), Side(sizes)


class Trial:
    """One validation example for one pair. Each pass tries the SVMs that the pass before it left.

    It stands for as many clocks as the example has slices, and is `valid` in the last of them.
    """

    def __init__(self, sizes: Sizes) -> None:
        self.valid = signal()
        self.pair = signal(Range.below(sizes.pairs_each))
        self.label, self.row = signal(Range.below(sizes.classes)), signal(sizes.row)
        self.of_first = signal()  # the example is of the pair's first class
        self.begins_pass, self.ends_pass = signal(), signal()
        self.unrivalled = signal()  # no SVM of this training has been tried before


class Issue:
    """What the schedule gives a pipeline in each clock: a token, and where to find its second example."""

    def __init__(self, sizes: Sizes) -> None:
        self.token = Token(sizes)
        self.label = signal(Range.below(sizes.classes))
        self.keep = signal()  # that example serves as the first from the next step on
        self.margin = signal(Range(0, sizes.margin), init=sizes.margin)  # comes later, with the scores
