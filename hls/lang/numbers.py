"""Integer types. A type is a range of values; its width follows from that."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from hls.support.errors import HlsError

MAX_BITS = 1 << 16
MOST_WORDS = 1 << 24


@dataclass(frozen=True, slots=True)
class Range:
    """The integers from `lo` to `hi`, both included."""

    lo: int
    hi: int

    def __post_init__(self) -> None:
        # NumPy's integers would overflow in range arithmetic.
        object.__setattr__(self, "lo", int(self.lo))
        object.__setattr__(self, "hi", int(self.hi))
        if self.lo > self.hi:
            raise HlsError(f"Range({self.lo}, {self.hi}) holds no value")

    @staticmethod
    def of_bits(bits: int, signed: bool) -> Range:
        if not isinstance(bits, int) or not 1 <= bits <= MAX_BITS:
            raise HlsError(f"a width is a whole number of bits from 1 to {MAX_BITS}, not {bits!r}")
        return Range(-(1 << bits - 1), (1 << bits - 1) - 1) if signed else Range(0, (1 << bits) - 1)

    @staticmethod
    def below(count: int) -> Range:
        """The indices of `count` things."""
        return Range(0, count - 1)

    @property
    def signed(self) -> bool:
        return self.lo < 0

    @property
    def signed_bits(self) -> int:
        """The width in two's complement, whether or not a value is negative."""
        return max((~end if end < 0 else end).bit_length() for end in (self.lo, self.hi)) + 1

    @property
    def bits(self) -> int:
        return self.signed_bits if self.signed else max(1, self.hi.bit_length())

    @property
    def full(self) -> Range:
        """Every value that the same bits can hold."""
        return Range.of_bits(self.bits, self.signed)

    @property
    def size(self) -> int:
        return self.hi - self.lo + 1

    @property
    def magnitude(self) -> int:
        return max(abs(self.lo), abs(self.hi))

    def wrap(self, value: int) -> int:
        return (value - self.lo) % self.size + self.lo

    def __contains__(self, value: int | Range) -> bool:
        if isinstance(value, Range):
            return self.lo <= value.lo and value.hi <= self.hi
        return self.lo <= value <= self.hi

    def __or__(self, other: Range) -> Range:
        return Range(min(self.lo, other.lo), max(self.hi, other.hi))

    def overlap(self, other: Range) -> Range | None:
        lo, hi = max(self.lo, other.lo), min(self.hi, other.hi)
        return Range(lo, hi) if lo <= hi else None

    def __add__(self, other: Range) -> Range:
        return Range(self.lo + other.lo, self.hi + other.hi)

    def __neg__(self) -> Range:
        return Range(-self.hi, -self.lo)

    def __sub__(self, other: Range) -> Range:
        return self + -other

    def __mul__(self, other: Range) -> Range:
        corners = [a * b for a in (self.lo, self.hi) for b in (other.lo, other.hi)]
        return Range(min(corners), max(corners))

    def sum_of(self, count: int) -> Range:
        """The range of a sum of `count` such values."""
        return Range(self.lo * count, self.hi * count)

    def __str__(self) -> str:
        if self == self.full:
            return f"{'Int' if self.signed else 'UInt'}[{self.bits}]"
        return f"{_written(self.lo)}..{_written(self.hi)}"


def _written(end: int) -> str:
    """A thousand digits tell the reader nothing, and Python refuses to print 4,300."""
    if end.bit_length() <= 128:
        return str(end)
    power = (4 * abs(end) // 3).bit_length() - 1  # of the nearest power of two
    name = f"{'-' if end < 0 else ''}2**{power}"
    rest = end - (-1 if end < 0 else 1) * (1 << power)
    return name if not rest else f"{name}{rest:+}" if abs(rest) < 1 << 32 else f"about {name}"


BIT = Range(0, 1)
_of_bits = functools.cache(Range.of_bits)  # a kernel's Python may name a type in each iteration


class _Sized:
    def __init__(self, signed: bool) -> None:
        self._signed = signed

    def __getitem__(self, bits: int) -> Range:
        return (_of_bits if type(bits) is int else Range.of_bits)(bits, self._signed)


# To a type checker these are Any, which is the only way that it lets `x: Int[12]` pass.
Int: Any = _Sized(signed=True)
UInt: Any = _Sized(signed=False)


@dataclass(frozen=True)
class ArrayType:
    element: Any  # a Range, a fixed-point type, bool, or another array
    length: int

    def __str__(self) -> str:
        return f"Array[{'bool' if self.element is bool else self.element}, {self.length}]"


class _Array:
    def __getitem__(self, spec: tuple[Any, int]) -> ArrayType:
        if not (isinstance(spec, tuple) and len(spec) == 2 and isinstance(spec[1], int) and spec[1] > 0):
            raise HlsError("an array type is written Array[Int[8], 16]: a type and a length of 1 or more")
        return ArrayType(*spec)


Array: Any = _Array()


@dataclass(frozen=True)
class MemoryType(ArrayType):
    """An array that is always a RAM, and that crosses a stream an element at a time."""

    is_wide: bool = False  # each word is a whole row

    def __str__(self) -> str:
        if self.is_wide:
            return f"Memory[{self.element}, {self.length}]"
        scalar, shape = shape_of(self)
        return f"Memory[{'bool' if scalar is bool else scalar}, {', '.join(map(str, shape))}]"


class _Memory:
    def __getitem__(self, spec: tuple[Any, ...]) -> MemoryType:
        element, *shape = spec if isinstance(spec, tuple) else (spec,)
        if is_wide := type(element) is ArrayType:
            element, shape = element.element, [*shape, element.length]
        if (
            len(shape) not in (1 + is_wide, 2)
            or isinstance(element, ArrayType)
            or not all(isinstance(n, Integral) and int(n) > 0 for n in shape)
        ):
            others = "Memory[Int[8], rows, columns] or Memory[Array[Int[8], columns], rows]"
            raise HlsError(f"a memory's type is written Memory[Int[8], 256], {others}")
        if math.prod(shape) > MOST_WORDS:
            raise HlsError(f"a memory has at most {MOST_WORDS:,} words, and this has {math.prod(shape):,}")
        row = ArrayType(element, int(shape[1])) if shape[1:] else element
        return MemoryType(row, int(shape[0]), is_wide)


Memory: Any = _Memory()


@dataclass(frozen=True)
class StreamType:
    """`Iterable[T]` as the type of an argument: the beats of one packet."""

    element: Any

    def __str__(self) -> str:
        return f"Iterable[{self.element}]"


def shape_of(declared: Any) -> tuple[Any, list[int]]:
    """The scalar type of a nested array, and its dimensions."""
    dimensions = []
    while isinstance(declared, ArrayType):
        dimensions.append(declared.length)
        declared = declared.element
    return declared, dimensions


def lanes_of(declared: Any) -> int:
    return math.prod(shape_of(declared)[1])
