"""Floats and quotients on the data: a ratio of integers, and how far Python's own value can be from it."""

from __future__ import annotations

import ast
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.fixed_point import Scaled
from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.operations import BINARY
from hls.compiler.frontend.reading.values import Num, Reader, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.fixed import SHORT_FLOAT_BITS, FixedValue, Quotient, odd_part
from hls.lang.numbers import Range
from hls.support.errors import HlsError

DOUBLE = 1 << 53  # a double holds every integer up to this
FAR = 1 << 900  # within this and its reciprocal, no double overflows or loses bits
MOST_STEPS = 64  # operations that are done again for every value of the inputs
FLOAT, EXACT = frozenset([float]), frozenset([FixedValue, Quotient])
Grid = dict[Expr, np.ndarray]


@dataclass(frozen=True)
class Replay:
    """Python's own operations on doubles, for arrays of values of the integers that go in."""

    run: Callable[[Grid], Any]
    inputs: tuple[Expr, ...] = ()
    steps: int = 0


def replayed(function: Callable[..., Any], *operands: Replay | None) -> Replay | None:
    known = [operand for operand in operands if operand]
    steps = 1 + sum(operand.steps for operand in known)
    if len(known) < len(operands) or steps > MOST_STEPS:
        return None
    inputs = tuple(dict.fromkeys(each for operand in known for each in operand.inputs))
    return Replay(lambda grid: function(*(operand.run(grid) for operand in known)), inputs, steps)


@dataclass(frozen=True, eq=False)
class Real(Symbolic):
    """The ratio `scale * top / bottom`. Python's value is within `error / bottom` of it."""

    top: Expr
    bottom: Expr  # positive
    scale: Fraction  # positive
    types: frozenset[type]  # in Python, on the paths to here
    error: Fraction = Fraction(0)
    keeps_binary: bool = True  # where the ratio is a binary fraction, Python's value is just that
    is_nearest: bool = False  # Python's value is the double that is nearest to the ratio
    is_numpy: bool = False
    replay: Replay | None = None
    constant: float | None = None  # if it is this float
    long_float: float | None = None  # the first constant in it that is no short binary fraction
    unrounded: tuple[Num, ...] = ()  # what it is on the paths where it is an int or a Fixed, if that is known

    def __post_init__(self) -> None:
        top, bottom, scale, error = self.top, self.bottom, self.scale, self.error
        if bottom.is_const:
            bottom, scale, error = ops.ONE, scale / bottom.detail, error / bottom.detail
        if top.is_const and top.detail:
            top, scale = ops.const(1 if top.detail > 0 else -1), scale * abs(top.detail)
        if max(scale.numerator * top.range.magnitude, scale.denominator * bottom.range.hi, int(error)) > FAR:
            raise HlsError(f"{self.description} needs too many bits here to be exact", hint=self.way_out)
        vars(self).update(top=top, bottom=bottom, scale=scale, error=error)

    @property
    def description(self) -> str:  # type: ignore[override]
        return "a quotient" if Quotient in self.types else "a float"

    @property
    def way_out(self) -> str:  # type: ignore[override]
        fraction = self.scale.denominator.bit_length() - 1 if self.is_binary else 8
        bits = max(2, math.ceil(self.largest * 2**fraction).bit_length() + 1)
        return (
            f"Convert it, as in Fixed[{bits}, {fraction}](...), or take round() or int() of it. "
            "For integers, // is division that rounds down."
        )

    def number(self, reader: Reader) -> Num:
        raise HlsError(
            f"this is {self.description}, which has no circuit until it is rounded", hint=self.way_out
        )

    @property
    def largest(self) -> Fraction:
        return (self.scale * self.top.range.magnitude + self.error) / self.bottom.range.lo

    @property
    def significand(self) -> int:
        """Where the ratio is a binary fraction, it is at most this times a power of two."""
        return odd_part(self.scale.numerator) * self.top.range.magnitude

    @property
    def is_binary(self) -> bool:
        """Whether Python's value is the ratio, and that is always a binary fraction."""
        return not self.error and self.bottom is ops.ONE and odd_part(self.scale.denominator) == 1

    @property
    def is_short(self) -> bool:
        """Whether Python lets it meet a fixed-point number."""
        return float not in self.types or (self.is_binary and self.significand >> SHORT_FLOAT_BITS == 0)

    def as_fixed(self) -> Num:
        """For one that `is_binary`."""
        kind = Scaled(fraction=self.scale.denominator.bit_length() - 1, uniform=False)
        return Num(ops.mul(self.top, ops.const(self.scale.numerator)), kind)


def of_number(number: Num) -> Real:
    expr, kind = number.expr, number.kind
    scale, types = Fraction(1), frozenset[type]([int])
    if isinstance(kind, Scaled):
        scale, types = (
            scale / 2**kind.fraction,
            frozenset([FixedValue] if kind.uniform else [FixedValue, int]),
        )
    is_double, step = expr.range.magnitude <= DOUBLE, float(scale)
    replay = Replay(lambda grid: grid[expr] * step, (expr,))
    return Real(
        expr,
        ops.ONE,
        scale,
        types,
        is_nearest=is_double,
        is_numpy=kinds.is_numpy(kind),
        replay=None
        if not is_double
        else Replay(lambda grid: expr.detail * step)
        if expr.is_const
        else replay,
        unrounded=(number,),
    )


def of_ratio(ratio: Fraction, kind: type = Quotient) -> Real:
    sign = (ratio > 0) - (ratio < 0)
    return Real(ops.const(sign), ops.ONE, abs(ratio) or Fraction(1), frozenset([kind]))


def of_float(value: float, simplified: bool = True) -> Real:
    """The ratio is a simple one that gives this float, as 1/10 gives 0.1."""
    if not math.isfinite(value):
        raise HlsError(f"the float {value} has no circuit", hint="Use a number beyond the range of the data.")
    ratio = exact = Fraction(value)
    is_long = odd_part(exact.numerator) >> SHORT_FLOAT_BITS != 0
    if is_long and simplified:
        simple = (exact.limit_denominator(10**digits) for digits in range(1, 18))
        ratio = next((each for each in simple if float(each) == value), exact)
    return replace(
        of_ratio(ratio, float),
        error=abs(exact - ratio),
        is_nearest=True,
        is_numpy=isinstance(value, np.floating),
        replay=Replay(lambda grid: np.float64(value)),
        constant=value,
        long_float=float(value) if is_long else None,
    )


def as_double(value: Real, exact_before: bool = True) -> Real:
    """After it has been rounded to 53 bits."""
    fits = value.significand <= DOUBLE
    is_nearest = exact_before and not value.error and fits
    lost = 0 if value.is_binary and fits else (value.scale * value.top.range.magnitude + value.error) / DOUBLE
    return replace(
        value,
        error=value.error + lost,
        keeps_binary=value.keeps_binary and fits,
        is_nearest=is_nearest,
        replay=value.replay if value.largest <= DOUBLE else None,  # beyond, an int is not like a float
    )


def signed(value: Real, build: Callable[[Expr], Expr], python: Callable[[Any], Any]) -> Real:
    """Its negative, or its magnitude."""
    replay = replayed(python, value.replay)
    return replace(value, top=build(value.top), replay=replay, constant=None, unrounded=())


def _common_scale(values: Sequence[Real]) -> Fraction:
    scales = [value.scale for value in values if value.top is not ops.ZERO] or [Fraction(1)]
    return Fraction(math.gcd(*(s.numerator for s in scales)), math.lcm(*(s.denominator for s in scales)))


def _top_at(value: Real, scale: Fraction) -> Expr:
    return ops.mul(value.top, ops.const(int(value.scale / scale)))


def over_one_bottom(a: Real, b: Real) -> tuple[Expr, Expr, Expr, Fraction, Fraction]:
    """Both tops, then the bottom and the scale that they share, and the sum of the errors."""
    scale = _common_scale([a, b])
    left, right = _top_at(a, scale), _top_at(b, scale)
    if a.bottom is b.bottom:
        return left, right, a.bottom, scale, a.error + b.error
    error = a.error * b.bottom.range.hi + b.error * a.bottom.range.hi
    return ops.mul(left, b.bottom), ops.mul(right, a.bottom), ops.mul(a.bottom, b.bottom), scale, error


def _combined(op: type, a: Real, b: Real) -> tuple[Expr, Expr, Fraction, Fraction]:
    """The top, bottom, scale and error of a result that is not rounded yet."""
    if op in (ast.Add, ast.Sub):
        left, right, *shared = over_one_bottom(a, b)
        return (ops.add if op is ast.Add else ops.sub)(left, right), *shared  # type: ignore[return-value]
    most_a, most_b = (side.scale * side.top.range.magnitude for side in (a, b))
    if op is ast.Mult:
        error = a.error * most_b + b.error * most_a + a.error * b.error
        return ops.mul(a.top, b.top), ops.mul(a.bottom, b.bottom), a.scale * b.scale, error
    divisor = ops.assume(ops.absolute(b.top), Range(1, max(1, b.top.range.magnitude)))
    doubt = b.error / (b.scale * divisor.range.lo)  # relative
    if doubt >= 1:
        raise inexact("this divisor", a, b)
    error = b.bottom.range.hi * (a.error + most_a * doubt) / (1 - doubt) / b.scale
    top = ops.mul(ops.mux(ops.lt(b.top, ops.ZERO), ops.neg(a.top), a.top), b.bottom)
    return top, ops.mul(a.bottom, divisor), a.scale / b.scale, error


def _type_of(op: type, pair: set[type]) -> type:
    if pair & EXACT:
        return Quotient if op is ast.Div or Quotient in pair else FixedValue
    return float if op is ast.Div or float in pair else int


def _is_power_of_two(value: Real) -> bool:
    return value.is_binary and value.top.is_const and value.significand == 1


def _scales_within_a_tie(constant: Real, other: Real) -> bool:
    """An error of half a last bit at most, however the product lies between two powers of two."""
    return other.is_binary and constant.constant is not None and constant.error * 2 * DOUBLE <= constant.scale


def _keeps_binary(op: type, a: Real, b: Real) -> bool:
    """Whether a result that is a binary fraction comes only of operands that Python has exactly."""
    if not (a.error or b.error):
        return True
    if op is ast.Div:
        return a.keeps_binary and b.is_binary
    if op is ast.Mult:
        pairs = ((a, b), (b, a))
        return any(x.keeps_binary and _is_power_of_two(y) or _scales_within_a_tie(x, y) for x, y in pairs)
    return (a.keeps_binary and b.is_binary) or (b.keeps_binary and a.is_binary)


def arithmetic(op: type, a: Real, b: Real) -> Real:
    """`+`, `-`, `*`, or `/` by what is not zero."""
    for side, other in ((a, b), (b, a)):
        if other.types & EXACT and not side.is_short:
            what = (
                "a float that may have been rounded"
                if side.constant is None
                else f"the float {side.constant}"
            )
            raise HlsError(
                f"{what} meets a fixed-point number, and has no stated precision",
                hint=f"Convert it first, as in {fixed_form(side.constant)}.",
            )
    types = frozenset(_type_of(op, {x, y}) for x in a.types for y in b.types)
    if float in types:
        a, b = (side if side.types == FLOAT or side.is_nearest else as_double(side) for side in (a, b))
    top, bottom, scale, error = _combined(op, a, b)
    result = Real(top, bottom, scale, types, error, _keeps_binary(op, a, b))
    if float not in types:
        return result
    result = as_double(result, exact_before=not (types & EXACT or a.error or b.error))
    return replace(
        result,
        is_numpy=a.is_numpy or b.is_numpy,
        replay=None
        if types & EXACT or result.largest > DOUBLE
        else replayed(BINARY[op][0], a.replay, b.replay),
        long_float=a.long_float or b.long_float,
    )


def chosen(reader: Reader, index: Expr, options: Sequence[Real]) -> Real:
    """`options[index]`."""
    if _common_scale(options).denominator >> SHORT_FLOAT_BITS:
        options = [o if o.constant is None else of_float(o.constant, simplified=False) for o in options]
    scale = _common_scale(options)

    def select(exprs: list[Expr]) -> Expr:
        return reader.number(reader.select(index, list(map(Num, exprs)))).expr

    def choose(position: Any, *values: Any) -> Any:
        return np.select([position == n for n in range(len(values))], values)

    types = frozenset().union(*(option.types for option in options))
    is_told = all(option.unrounded or option.types <= {float, Quotient} for option in options)
    replay = replayed(choose, of_number(Num(index)).replay, *(option.replay for option in options))
    return Real(
        select([_top_at(option, scale) for option in options]),
        select([option.bottom for option in options]),
        scale,
        types,
        max(option.error for option in options),
        all(option.keeps_binary for option in options),
        all(option.is_nearest for option in options),
        any(option.is_numpy for option in options),
        replay,
        long_float=next(filter(None, (option.long_float for option in options)), None),
        unrounded=tuple(number for option in options for number in option.unrounded) if is_told else (),
    )


def fixed_form(value: float | None) -> str:
    """With 18 bits, which every DSP block takes."""
    if value is None:
        return "Fixed[18, 8](...)"
    whole = math.frexp(value * (1 + 2**-17))[1] + 1
    return f"Fixed[{max(18, whole)}, {max(0, 18 - whole)}]({value})"


def inexact(what: str, *values: Real) -> HlsError:
    constant = next(filter(None, (value.long_float for value in values)), None)
    hint = "Divide once and last, as in round(100 * a / b), or divide exactly: Fixed[32, 0](a) / b."
    if constant:
        hint = f"Give each float a precision, as in {fixed_form(constant)}, which is then exact."
    return HlsError(f"{what} may depend on how Python rounds a float to 53 bits", hint=hint)
