"""The Python type of a number, where that changes what an operator does."""

import ast
import enum
import functools
import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hls.lang.numbers import Range
from hls.support.errors import HlsError

BITWISE = (ast.BitAnd, ast.BitOr, ast.BitXor)


@dataclass(frozen=True)
class Kind:
    """Dialects add their own, such as fixed-point numbers and intbvs."""

    name: str


class NumpyComparison:
    """What comparing a NumPy number gives: NumPy's bool in plain Python, and a bool once it is widened."""


NUMPY_TRUTHS = frozenset((np.bool_, NumpyComparison))
TRUTHS = NUMPY_TRUTHS | {bool}


@dataclass(frozen=True)
class Integer(Kind):
    """An integer that has one of these types, as the path decides."""

    types: frozenset[type]

    @functools.cached_property
    def is_numpy(self) -> bool:
        return any(map(_is_numpy, self.types))

    @property
    def may_be_truth(self) -> bool:
        return bool(self.types & TRUTHS)


def integer_kind(types: Iterable[type]) -> Integer:
    return _integer_kind(frozenset(types))


@functools.cache
def _integer_kind(types: frozenset[type]) -> Integer:
    return Integer("a bool" if types <= TRUTHS else "an int", types)


INT = integer_kind([int])
BOOL = integer_kind([bool])
MASK = integer_kind([np.bool_])
COMPARED = integer_kind([NumpyComparison])
FLAG = Kind("a flag")  # or a word that must hold after a fault too, so no assumption narrows it
VARYING = Kind("a number whose type depends on the path taken")


def is_truth(kind: Kind) -> bool:
    return isinstance(kind, Integer) and kind.types <= TRUTHS


def is_numpy(kind: Kind) -> bool:
    return isinstance(kind, Integer) and kind.is_numpy


def types_of(kind: Kind) -> frozenset[type]:
    """Beside NumPy's numbers, a dialect's own behave as ints."""
    return kind.types if isinstance(kind, Integer) else INT.types


def either(kinds: set[Kind]) -> Kind:
    if len(kinds) == 1:
        return next(iter(kinds))
    if all(isinstance(kind, Integer) for kind in kinds):
        return integer_kind(each for kind in kinds for each in types_of(kind))
    return VARYING


def _is_numpy(cls: type) -> bool:
    return cls is NumpyComparison or issubclass(cls, np.generic)


def binary_kind(op: type, a: Kind, b: Kind) -> Integer:
    if a is INT and b is INT:
        return INT
    return integer_kind(_binary_type(op, *pair) for pair in itertools.product(types_of(a), types_of(b)))


def _binary_type(op: type, a: type, b: type) -> type:
    pair = {a, b}
    if pair <= TRUTHS and pair & NUMPY_TRUTHS:
        if op not in (*BITWISE, ast.Mult):
            raise HlsError(
                "both sides are truth values and one is NumPy's, whose + is a logical or, and which has no -",
                hint="Take int() of one side.",
            )
        return np.bool_ if np.bool_ in pair else NumpyComparison
    if sized := [cls for cls in pair if issubclass(cls, np.integer)]:
        return np.result_type(*sized).type
    if pair & NUMPY_TRUTHS:
        return np.int64
    if op not in BITWISE:
        return int
    return next((cls for cls in (a, b) if issubclass(cls, enum.Flag)), bool if pair == {bool} else int)


def unary_kind(kind: Kind, inverts: bool = False) -> Integer:
    """The kind of `-x`, `+x` and `abs(x)`, or of `~x`."""
    types = types_of(kind)
    if types & NUMPY_TRUTHS:
        raise HlsError(
            "this may be NumPy's bool, whose ~ is a logical not, and which has no sign",
            hint="Write `not x`, or take int() of it.",
        )
    if inverts and is_flag(kind):
        raise HlsError("~ on a flag inverts only the bits that have names", hint="Take int() of it.")
    return integer_kind(cls if _is_numpy(cls) else int for cls in types)


def is_flag(kind: Kind) -> bool:
    return any(issubclass(cls, enum.Flag) for cls in types_of(kind))


def too_narrow(kind: Integer, *values: Range) -> str | None:
    """The name of a NumPy type of this kind that does not hold all the values."""
    for cls in sorted(kind.types, key=str):
        if issubclass(cls, np.floating):
            return np.dtype(cls).name  # which int64 and uint64 give together
        if issubclass(cls, np.integer) and any(each not in _limits(cls) for each in values):
            return np.dtype(cls).name
    return None


def _limits(cls: type) -> Range:
    return Range.of_bits(8 * np.dtype(cls).itemsize, issubclass(cls, np.signedinteger))
