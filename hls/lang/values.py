"""Values that keep to a type: narrowing, checking, and state that lasts between calls of a kernel."""

from __future__ import annotations

import functools
import numbers
import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from hls.lang.array_operators import (
    ArrayArgument,
    ArrayOperators,
    as_lists,
    selects_as_numpy,
    with_shared_operators,
)
from hls.lang.fixed import FixedType, FixedValue, Quotient, as_fixed, clipped
from hls.lang.numbers import BIT, ArrayType, MemoryType, Range, StreamType, shape_of
from hls.support.errors import HlsError

Each = TypeVar("Each", bound=Iterable[Any])


def unroll(iterable: Each, n: int | None = None) -> Each:
    """The iterable itself. In a kernel, a loop over it does `n` iterations at once, or all of them."""
    return iterable


def is_type(kind: Any) -> bool:
    return (
        kind is bool
        or isinstance(kind, (Range, FixedType))
        or isinstance(kind, ArrayType)
        and is_type(kind.element)
    )


def raw_range(kind: Any) -> Range:
    """The integers that stand for a scalar type in the circuit."""
    return BIT if kind is bool else kind.raw_range if isinstance(kind, FixedType) else kind


def raw_words(value: Any) -> list[int]:
    """The integers that stand for a value in the circuit, row by row."""
    if isinstance(value, (list, TypedList)):
        is_flat = set(map(type, value)) == {int}
        return list(value) if is_flat else [word for element in value for word in raw_words(element)]
    return [value.raw if isinstance(value, FixedValue) else int(value)]


def _check_narrowing(value: Any, kind: Any) -> None:
    if not isinstance(kind, (Range, FixedType)):
        raise TypeError(f"{kind!r} is not a type such as Int[8], UInt[8] or Fixed[16, 14]")
    if isinstance(kind, Range) and isinstance(value, FixedValue):
        raise TypeError(f"a fixed-point value cannot be narrowed to {kind}: take int() of it first")


def _integer(value: Any) -> int:
    return int(value) if isinstance(value, np.bool_) else operator.index(value)


def wrap(value: Any, kind: Any) -> Any:
    """Keeps the low bits of a value that does not fit `kind`."""
    _check_narrowing(value, kind)
    return kind.convert(value, "wrap") if isinstance(kind, FixedType) else kind.wrap(_integer(value))


def saturate(value: Any, kind: Any) -> Any:
    """Gives the nearest value of `kind`."""
    _check_narrowing(value, kind)
    if isinstance(kind, FixedType):
        return kind.convert(value, "saturate")
    return clipped(_integer(value), kind)


def conform(value: Any, kind: Any, name: str) -> Any:
    """The same value as Python's own integers. Raises OverflowError if it is not one of `kind`.

    A fixed-point type converts a float or a quotient, since those have no point of their own.
    """
    if type(value) is int and type(kind) is Range and kind.lo <= value <= kind.hi:
        return value
    if isinstance(kind, ArrayType):
        return TypedList(value, kind, name)
    if isinstance(kind, FixedType):
        if isinstance(value, (float, Quotient)):
            return kind(value)
        raw = as_fixed(value).exact * (1 << kind.fraction)
        if raw.denominator != 1 or raw.numerator not in kind.raw_range:
            raise OverflowError(f"{name} = {value} does not fit {kind}")
        return FixedValue(raw.numerator, kind.fraction, getattr(value, "loss", None))
    if not isinstance(value, (numbers.Integral, np.bool_)):
        raise TypeError(f"{name} = {value!r} is not an integer")
    if int(value) not in raw_range(kind):
        raise OverflowError(f"{name} = {value} does not fit {'a bool' if kind is bool else kind}")
    return bool(value) if kind is bool else int(value)


def given(value: Any, kind: Any, name: str) -> Any:
    """A value from outside a kernel. A float is rounded to a fixed-point type, and arrays are copied."""
    if isinstance(kind, StreamType):
        return (given(beat, kind.element, name) for beat in value)
    if isinstance(kind, MemoryType):
        return TypedList(given(value, ArrayType(kind.element, kind.length), name), kind, name)
    if isinstance(kind, ArrayType):
        if not hasattr(value, "__len__"):
            raise TypeError(f"{name} is {kind} here, and {value!r} is no list")
        if len(value) != kind.length:
            raise ValueError(f"{name} has {len(value)} elements, and not {kind.length}")
        return ArrayArgument(given(element, kind.element, name) for element in value)
    if isinstance(kind, FixedType) and not isinstance(value, (FixedValue, numbers.Integral)):
        raw = kind.rounded(value)
        value = kind.from_raw(raw) if raw else kind(value)  # which tells of what is lost
    return conform(value, kind, name)


def released(value: Any) -> Any:
    """A result, for a caller outside any kernel. A Memory becomes a nested list of its own."""
    if type(value) is tuple:
        return tuple(map(released, value))
    if isinstance(value, (TypedList, State)) and isinstance(value.kind, MemoryType):
        return list(map(list, value)) if isinstance(value.kind.element, ArrayType) else list(value)
    return as_lists(value)


@with_shared_operators
@functools.total_ordering
class _LikeList(ArrayOperators):
    """What an array of fixed length shares with a list."""

    def __getitem__(self, key: Any) -> Any:
        raise NotImplementedError

    def __setitem__(self, key: Any, value: Any) -> None:
        raise NotImplementedError

    def _is_array(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        if not (self._is_array() and isinstance(other, (list, _LikeList))):
            return self is other
        return self[:] == list(other)

    def __lt__(self, other: Any) -> bool:
        return self[:] < (other[:] if isinstance(other, _LikeList) else other)

    __hash__ = object.__hash__

    def __add__(self, other: Any) -> list[Any]:
        return [*self[:], *other]

    def __radd__(self, other: Any) -> list[Any]:
        return [*other, *self[:]]

    def __mul__(self, copies: int) -> list[Any]:
        return self[:] * copies

    __rmul__ = __mul__

    def index(self, value: Any) -> int:
        return self[:].index(value)

    def count(self, value: Any) -> int:
        return self[:].count(value)

    def copy(self) -> list[Any]:
        return self[:]

    def reverse(self) -> None:
        self[:] = self[::-1]

    def sort(self, **order: Any) -> None:
        self[:] = sorted(self[:], **order)


@Sequence.register  # so that it fits the patterns that a list does
class TypedList(_LikeList):
    """An array of fixed length whose elements are checked as they are stored. A slice is a plain list."""

    def __init__(self, elements: Any, kind: ArrayType, name: str) -> None:
        self.kind, self.name = kind, name
        self._elements = self._checked(elements, kind.length)

    def _checked(self, elements: Any, count: int) -> list[Any]:
        elements, scalar = list(elements), self.kind.element
        all_fit = (
            isinstance(scalar, Range)
            and set(map(type, elements)) == {int}
            and Range(min(elements), max(elements)) in scalar
        )
        elements = elements if all_fit else [conform(element, scalar, self.name) for element in elements]
        if len(elements) != count:
            raise ValueError(f"{self.name} takes {count} elements here, and not {len(elements)}")
        return elements

    def __len__(self) -> int:
        return self.kind.length

    def __iter__(self) -> Iterator[Any]:
        return iter(self._elements)

    def __getitem__(self, key: Any) -> Any:
        if type(key) is int:
            return self._elements[key]
        if selects_as_numpy(key):
            return np.array(self)[key]
        if type(key) is tuple:
            return functools.reduce(operator.getitem, key, self)
        return ArrayArgument(self._elements[key]) if isinstance(key, slice) else self._elements[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        if type(key) is tuple:
            self[key[:-1]][key[-1]] = value
        elif isinstance(key, slice):
            self._elements[key] = self._checked(value, len(self._elements[key]))
        else:
            self._elements[key] = conform(value, self.kind.element, self.name)

    def __repr__(self) -> str:
        return repr(self._elements)


class State(_LikeList):
    """What a kernel keeps from one call to the next. A reset brings back `init`, which is 0 by default.

    A scalar is `state.value`. An array is indexed, sliced and looped over like a list.
    """

    def __init__(self, kind: Any, init: Any = 0) -> None:
        is_array = isinstance(kind, ArrayType)
        if not is_type(kind):
            raise HlsError(f"State takes a type such as Int[16] or Array[Int[16], 8], not {kind}")
        self.kind = kind
        if is_array and np.ndim(init) == 0:
            scalar, shape = shape_of(kind)
            self.init = functools.reduce(
                lambda row, count: [row] * count, shape[::-1], given(init, scalar, "init")
            )
        else:
            self.init = given(init, kind, "init")
        self.reset()

    def _is_array(self) -> bool:
        return isinstance(self.kind, ArrayType)

    def reset(self) -> None:
        self.restore(self.init)

    def saved(self) -> Any:
        return conform(self._held, self.kind, "the state")

    def restore(self, value: Any) -> None:
        self._held = conform(value, self.kind, "the state")

    @property
    def value(self) -> Any:
        if isinstance(self.kind, ArrayType):
            raise TypeError("an array state has no .value: index it, or write state[:]")
        return self._held

    @value.setter
    def value(self, value: Any) -> None:
        self.value  # noqa: B018 - refuses an array
        self.restore(value)

    def __len__(self) -> int:
        return len(self._held)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._held)

    def __getitem__(self, key: Any) -> Any:
        return self._held[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        self._held[key] = value
