"""Fixed-point numbers. Arithmetic on them is exact; only a conversion to a type rounds or overflows."""

from __future__ import annotations

import functools
import math
import numbers
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from hls.lang.numbers import Range
from hls.lang.records import is_users_class
from hls.lang.saturations import calling_line, count_saturation
from hls.support.errors import HlsError, Location

ROUNDINGS = ("nearest", "even", "floor", "zero")
OVERFLOWS = ("saturate", "wrap")
SHORT_FLOAT_BITS = 32  # 0.75 has 2 significant bits, and is meant exactly. 0.7 has 52, and is not.
Loss = tuple[Location | None, str]  # where a conversion clipped, wrapped or gave zero, and in words


@functools.total_ordering
class _Exact:
    """What a number does that depends on its value alone."""

    __slots__ = ()

    @property
    def exact(self) -> Fraction:
        raise NotImplementedError

    def __truediv__(self, other: Any) -> Quotient:
        return _quotient(operator.truediv, self, other)

    def __rtruediv__(self, other: Any) -> Quotient:
        return _quotient(operator.truediv, other, self)

    def __eq__(self, other: object) -> bool:
        return self.exact == (other.exact if isinstance(other, _Exact) else other)

    def __lt__(self, other: Any) -> bool:
        if _is_array(other):
            return NotImplemented
        return self.exact < (other.exact if isinstance(other, _Exact) else other)

    def __hash__(self) -> int:
        return hash(self.exact)

    def __int__(self) -> int:
        return int(self.exact)

    __trunc__ = __int__

    def __round__(self) -> int:
        return round(self.exact)

    def __floor__(self) -> int:
        return math.floor(self.exact)

    def __ceil__(self) -> int:
        return math.ceil(self.exact)

    def __float__(self) -> float:
        return float(self.exact)


class FixedValue(_Exact):
    """`raw` / 2**`fraction`."""

    __slots__ = ("raw", "fraction", "loss")

    def __init__(self, raw: int, fraction: int, loss: Loss | None = None) -> None:
        self.raw, self.fraction, self.loss = int(raw), fraction, loss

    @property
    def exact(self) -> Fraction:
        return Fraction(self.raw, 1 << self.fraction)

    def _aligned(self, other: Any) -> tuple[int, int, int]:
        other = as_fixed(other)
        fraction = max(self.fraction, other.fraction)
        return self.raw << fraction - self.fraction, other.raw << fraction - other.fraction, fraction

    def __add__(self, other: Any) -> FixedValue:
        if _has_a_say(other):
            return NotImplemented
        a, b, fraction = self._aligned(other)
        return FixedValue(a + b, fraction)

    def __sub__(self, other: Any) -> FixedValue:
        return NotImplemented if _has_a_say(other) else self + -as_fixed(other)

    def __rsub__(self, other: Any) -> FixedValue:
        return -self + other

    def __mul__(self, other: Any) -> FixedValue:
        if _has_a_say(other):
            return NotImplemented
        other = as_fixed(other)
        return FixedValue(self.raw * other.raw, self.fraction + other.fraction)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> FixedValue:
        if exponent < 0:
            raise TypeError("a fixed-point number has no negative powers")
        return FixedValue(self.raw**exponent, self.fraction * exponent)

    def __neg__(self) -> FixedValue:
        return FixedValue(-self.raw, self.fraction)

    def __pos__(self) -> FixedValue:
        return self

    def __abs__(self) -> FixedValue:
        return FixedValue(abs(self.raw), self.fraction)

    def __lshift__(self, amount: int) -> FixedValue:
        return FixedValue(self.raw << amount, self.fraction)

    def __rshift__(self, amount: int) -> FixedValue:
        """Drops the bits that pass the end, as a shift of an integer does."""
        return FixedValue(self.raw >> amount, self.fraction)

    def __bool__(self) -> bool:
        return self.raw != 0

    def __repr__(self) -> str:
        return decimal_text(self.raw, self.fraction)


class Quotient(_Exact):
    """What `/` gives on fixed-point numbers. It is exact, and so has no point until a type gives it one."""

    __slots__ = ("_ratio",)

    def __init__(self, ratio: Fraction) -> None:
        self._ratio = ratio

    @property
    def exact(self) -> Fraction:
        return self._ratio

    def __add__(self, other: Any) -> Quotient:
        return _quotient(operator.add, self, other)

    def __sub__(self, other: Any) -> Quotient:
        return _quotient(operator.sub, self, other)

    def __rsub__(self, other: Any) -> Quotient:
        return _quotient(operator.sub, other, self)

    def __mul__(self, other: Any) -> Quotient:
        return _quotient(operator.mul, self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> Quotient:
        return Quotient(self._ratio ** operator.index(exponent))

    def __neg__(self) -> Quotient:
        return Quotient(-self._ratio)

    def __pos__(self) -> Quotient:
        return self

    def __abs__(self) -> Quotient:
        return Quotient(abs(self._ratio))

    def __bool__(self) -> bool:
        return bool(self._ratio)

    def __repr__(self) -> str:
        return str(self._ratio)


def _is_array(value: Any) -> bool:
    return hasattr(type(value), "__rmatmul__")


def _has_a_say(other: Any) -> bool:
    """Whether an operator is left to the reflected method of its right side, as for a user's own class."""
    cls: Any = type(other)
    return (
        _is_array(other)
        or cls is not FixedValue
        and (isinstance(other, (Quotient, tuple)) or is_users_class(cls))
    )


def _quotient(operation: Callable[[Fraction, Fraction], Fraction], *sides: Any) -> Quotient:
    return Quotient(
        operation(*((side if isinstance(side, _Exact) else as_fixed(side)).exact for side in sides))
    )


def odd_part(number: int) -> int:
    """Its magnitude, without the zeros at its low end."""
    return abs(number) // (number & -number or 1)


def as_fixed(value: Any) -> FixedValue:
    if isinstance(value, FixedValue):
        return value
    if isinstance(value, (numbers.Integral, np.bool_)):
        return FixedValue(int(value), 0)
    if isinstance(value, Quotient) or (isinstance(value, float) and math.isfinite(value)):
        top, bottom = (value.exact if isinstance(value, Quotient) else value).as_integer_ratio()
        if odd_part(bottom) == 1 and (isinstance(value, Quotient) or odd_part(top) >> SHORT_FLOAT_BITS == 0):
            return FixedValue(top, bottom.bit_length() - 1)
    raise TypeError(
        f"{value!r} cannot meet a fixed-point number: convert it first, as in Fixed[16, 14]({value!r})"
    )


def clipped(value: int, limits: Range) -> int:
    if limits.lo <= value <= limits.hi:
        return value
    count_saturation()
    return limits.lo if value < limits.lo else limits.hi


def decimal_text(raw: int, fraction: int) -> str:
    """Exact, as every binary fraction has a decimal form."""
    whole, part = divmod(abs(raw), 1 << fraction)
    digits = str(part * 5**fraction).rjust(fraction, "0").rstrip("0") or "0"
    return f"{'-' if raw < 0 else ''}{whole}.{digits}"


@dataclass(frozen=True)
class FixedType:
    """Signed, with `bits` in all and `fraction` of them after the point. Call it to convert a value."""

    bits: int
    fraction: int
    rounding: str = "nearest"
    overflow: str = "saturate"

    @property
    def raw_range(self) -> Range:
        return Range.of_bits(self.bits, signed=True)

    def __call__(self, value: Any) -> FixedValue:
        raw = self.rounded(value)
        result = self._fitted(raw, self.overflow)
        if result.raw != raw or (value and not raw):
            verb = "rounds" if not raw else "wraps" if self.overflow == "wrap" else "clips"
            result.loss = calling_line(), f"{self} {verb} {value} to {result}"
        return result

    def from_raw(self, raw: int) -> FixedValue:
        return FixedValue(raw, self.fraction)

    def rounded(self, value: Any) -> int:
        exact = (
            value.exact
            if isinstance(value, _Exact)
            else Fraction(value.item() if hasattr(value, "item") else value)
        )
        scaled = exact * (1 << self.fraction)
        if self.rounding == "nearest":
            return math.floor(scaled + Fraction(1, 2))
        return {"even": round, "floor": math.floor, "zero": math.trunc}[self.rounding](scaled)  # type: ignore[operator]

    def convert(self, value: Any, overflow: str) -> FixedValue:
        return self._fitted(self.rounded(value), overflow)

    def _fitted(self, raw: int, overflow: str) -> FixedValue:
        limits = self.raw_range
        return self.from_raw(limits.wrap(raw) if overflow == "wrap" else clipped(raw, limits))

    def __str__(self) -> str:
        return f"Fixed[{self.bits}, {self.fraction}]"


class _Fixed:
    def __getitem__(self, spec: tuple[Any, ...]) -> FixedType:
        form = (
            f"Write Fixed[bits, fraction bits], then if you like one of {ROUNDINGS} and one of {OVERFLOWS}."
        )
        if not (
            isinstance(spec, tuple) and len(spec) >= 2 and all(type(n) is int and n >= 0 for n in spec[:2])
        ):
            raise HlsError("a fixed-point type needs two sizes", hint=form)
        bits, fraction, *modes = spec
        roundings, overflows = ([mode for mode in modes if mode in known] for known in (ROUNDINGS, OVERFLOWS))
        if len(roundings) > 1 or len(overflows) > 1 or len(roundings + overflows) < len(modes):
            raise HlsError(f"{modes} is not a rounding and an overflow rule", hint=form)
        Range.of_bits(bits, signed=True)
        return FixedType(bits, fraction, *(roundings or ROUNDINGS)[:1], *overflows)


Fixed: Any = _Fixed()
