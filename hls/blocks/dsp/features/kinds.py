"""The kinds of feature. A new one is an entry in KINDS, and perhaps a new term.

The functions here take signals in the circuit, and whole arrays in the model.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

from hls.blocks.arith.newton_root import exact_root_range
from hls.blocks.arith.table_root import root_range
from hls.blocks.dsp.features.drift import DRIFT_SUM
from hls.lang.numbers import Range


@dataclass(frozen=True)
class Term:
    """What a window sums: `shape` of each sample, or of each difference between neighbours in it."""

    shape: Callable[[Any], Any]
    of_differences: bool = False

    def operand(self, sample: Range) -> Range:
        return sample - sample if self.of_differences else sample

    def range(self, sample: Range) -> Range:
        """A shape has its extremes at 0 and at the ends."""
        operand = self.operand(sample)
        extremes = [self.shape(value) for value in (operand.lo, 0, operand.hi)]
        return Range(min(extremes), max(extremes))

    def total(self, sample: Range, window: int) -> Range:
        """The range of its sum over a window."""
        return self.range(sample).sum_of(window)


class _Drift(Term):
    """Summed over windows and not over samples, by a unit of its own that follows the sums of MAGNITUDE."""

    def total(self, sample: Range, window: int) -> Range:
        return DRIFT_SUM


def _itself(value: Any) -> Any:
    return value


def _square(value: Any) -> Any:
    return value * value


def _the_sum(sums: Sequence[Any], window: int) -> Any:
    return sums[0]


def _size_of_the_sum(sums: Sequence[Any], window: int) -> Any:
    return abs(sums[0])


def _size_bounds(sums: Sequence[Range], window: int) -> Range:
    return Range(0, sums[0].magnitude)


def _spread(sums: Sequence[Any], window: int) -> Any:
    return window * sums[0] - sums[1] * sums[1]


def _spread_bounds(sums: Sequence[Range], window: int) -> Range:
    """Samples vary most with half of them at each end of their range."""
    return Range(0, (sums[1].hi - sums[1].lo) ** 2 // 4)


@dataclass(frozen=True)
class Kind:
    """`value` of the sums of `terms`, which `bounds` gives the range of. Then perhaps the root of that."""

    terms: tuple[Term, ...]
    value: Callable[[Sequence[Any], int], Any] = _the_sum
    bounds: Callable[[Sequence[Range], int], Range] = _the_sum
    root: bool = False

    def range_before_root(self, sample: Range, window: int) -> Range:
        return self.bounds([term.total(sample, window) for term in self.terms], window)


MAGNITUDE, SQUARE, TRAVEL = Term(abs), Term(_square), Term(abs, of_differences=True)
PLAIN, DRIFT = Term(_itself), _Drift(_itself)

# None divides by the window's length: the gain takes care of every constant factor.
KINDS = {
    "mav": Kind((MAGNITUDE,)),
    "rms": Kind((SQUARE,), root=True),
    "pwr": Kind((SQUARE,)),
    "wl": Kind((TRAVEL,)),
    "var": Kind((SQUARE, PLAIN), _spread, _spread_bounds),
    "des": Kind((DRIFT,), _size_of_the_sum, _size_bounds),
}


class Windows:
    """The features that are asked of a signal. `length` and `step` are in samples."""

    def __init__(self, samples: Range, length: int, step: int, kinds: Sequence[Kind], newton: bool) -> None:
        self.samples, self.length, self.step, self.kinds = samples, length, step, kinds
        self.newton = newton  # roots are exact, and not from a table
        terms = [term for kind in kinds for term in kind.terms]
        self.drifts = DRIFT in terms
        self.terms = list(dict.fromkeys(MAGNITUDE if term == DRIFT else term for term in terms))  # of samples
        self.before_root = [kind.range_before_root(samples, length) for kind in kinds]
        self.root_range = exact_root_range if newton else root_range
        ranges = zip(kinds, self.before_root, strict=True)
        self.values = reduce(or_, (self.root_range(each) if kind.root else each for kind, each in ranges))
