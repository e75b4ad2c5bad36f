"""What travels down the trainer's pipeline beside the numbers."""

from typing import Any

from myhdl import block

from hls.blocks.common.delay import delay, delay_together
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.lang.numbers import Range
from hls.lang.signals import signal

# A reset does not clear a RAM. So the OPENING round reads weights and biases as zero, and a
# multiplier reads as zero unless its example is REVISITED. The SETTLING pass moves only the bias.
IDLE, OPENING, TRAINING, SETTLING = range(4)
ABSENT, FRESH, REVISITED = range(3)
PHASE = Range(IDLE, SETTLING)
VISIT = Range(ABSENT, REVISITED)


class Side:
    """A turn's example of one class."""

    def __init__(self, sizes: Sizes) -> None:
        self.row, self.visit = signal(sizes.row), signal(VISIT)
        self.anchored = signal()  # it is the pair's anchor; at issue, it is to be if there is one
        self.slot = signal()  # where the pair has a copy of it


class Turn:
    """One pair's step, on one example of each of its classes. An IDLE turn is a bubble."""

    def __init__(self, sizes: Sizes) -> None:
        self.phase = signal(PHASE)
        self.pair = signal(Range.below(sizes.pairs_each))
        self.ends_pass = signal()
        self.sides = self.first, self.second = Side(sizes), Side(sizes)


class Trial:
    """One validation example for one pair. Each pass tries the SVMs that the pass before it left."""

    def __init__(self, sizes: Sizes) -> None:
        self.valid = signal()
        self.pair = signal(Range.below(sizes.pairs_each))
        self.label, self.row = signal(Range.below(sizes.classes)), signal(sizes.row)
        self.of_first = signal()  # the example is of the pair's first class
        self.begins_pass, self.ends_pass = signal(), signal()
        self.unrivalled = signal()  # no SVM of this training has been tried before


def _fields(early: Any, late: Any, but: tuple[str, ...] = ()) -> list[tuple[Any, Any]]:
    return [(wire, getattr(late, name)) for name, wire in vars(early).items() if name not in but]


@block
def delay_turn(
    clk: Any, rst: Any, busy: Any, turn: Turn, later: Turn, cycles: int, but: tuple[str, ...] = ()
) -> Any:
    """Leaves the fields `but` of both sides to another process."""
    wires = [(turn.pair, later.pair), (turn.ends_pass, later.ends_pass)]
    wires += _fields(turn.first, later.first, but) + _fields(turn.second, later.second, but)
    return (
        delay(clk, turn.phase, later.phase, cycles, busy, rst),
        delay_together(clk, wires, cycles, busy),
    )


@block
def delay_trial(clk: Any, rst: Any, busy: Any, trial: Trial, later: Trial, cycles: int) -> Any:
    return (
        delay(clk, trial.valid, later.valid, cycles, busy, rst),
        delay_together(clk, _fields(trial, later, but=("valid",)), cycles, busy),
    )
