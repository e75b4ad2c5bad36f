"""Fixed-point numbers. Arithmetic on them is exact; only a conversion to a type rounds or overflows."""

from __future__ import annotations

import functools
import math
import numbers
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from hls.lang.numbers import Range
from hls.support.errors import HlsError

ROUNDINGS = ("nearest", "even", "floor", "zero")
OVERFLOWS = ("saturate", "wrap")


@functools.total_ordering
class FixedValue:
    """`raw` / 2**`fraction`."""

    __slots__ = ("raw", "fraction")

    def __init__(self, raw: int, fraction: int) -> None:
        self.raw, self.fraction = int(raw), fraction

    @property
    def exact(self) -> Fraction:
        return Fraction(self.raw, 1 << self.fraction)

    def _aligned(self, other: Any) -> tuple[int, int, int]:
        other = as_fixed(other)
        fraction = max(self.fraction, other.fraction)
        return self.raw << fraction - self.fraction, other.raw << fraction - other.fraction, fraction

    def __add__(self, other: Any) -> FixedValue:
        a, b, fraction = self._aligned(other)
        return FixedValue(a + b, fraction)

    def __sub__(self, other: Any) -> FixedValue:
        return self + -as_fixed(other)

    def __rsub__(self, other: Any) -> FixedValue:
        return -self + other

    def __mul__(self, other: Any) -> FixedValue:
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

    def __eq__(self, other: object) -> bool:
        return self.exact == (other.exact if isinstance(other, FixedValue) else other)

    def __lt__(self, other: Any) -> bool:
        return self.exact < (other.exact if isinstance(other, FixedValue) else other)

    def __hash__(self) -> int:
        return hash(self.exact)

    def __bool__(self) -> bool:
        return self.raw != 0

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

    def __repr__(self) -> str:
        return decimal_text(self.raw, self.fraction)


def as_fixed(value: Any) -> FixedValue:
    if isinstance(value, FixedValue):
        return value
    if isinstance(value, (numbers.Integral, np.bool_)):
        return FixedValue(int(value), 0)
    raise TypeError(
        f"{value!r} cannot meet a fixed-point number: convert it first, as in Fixed[16, 14]({value!r})"
    )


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
        return self.convert(value, self.overflow)

    def from_raw(self, raw: int) -> FixedValue:
        return FixedValue(raw, self.fraction)

    def rounded(self, value: Any) -> int:
        exact = (
            value.exact
            if isinstance(value, FixedValue)
            else Fraction(value.item() if hasattr(value, "item") else value)
        )
        scaled = exact * (1 << self.fraction)
        if self.rounding == "nearest":
            return math.floor(scaled + Fraction(1, 2))
        return {"even": round, "floor": math.floor, "zero": math.trunc}[self.rounding](scaled)  # type: ignore[operator]

    def convert(self, value: Any, overflow: str) -> FixedValue:
        raw, limits = self.rounded(value), self.raw_range
        return self.from_raw(limits.wrap(raw) if overflow == "wrap" else min(max(raw, limits.lo), limits.hi))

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
