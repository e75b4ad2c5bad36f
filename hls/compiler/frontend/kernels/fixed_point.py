"""Fixed-point numbers as integers with a known scale."""

from __future__ import annotations

import ast
from dataclasses import dataclass
from typing import Any

from hls.compiler.frontend.reading.kinds import BOOL, INT, Kind
from hls.compiler.frontend.reading.values import Num
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.fixed import FixedType
from hls.lang.numbers import Range
from hls.support.errors import HlsError


@dataclass(frozen=True)
class Scaled(Kind):
    name: str = "a fixed-point number"
    fraction: int = 0
    uniform: bool = True  # else Python has another scale, or an int, on some path


def fraction_of(number: Num) -> int:
    return number.kind.fraction if isinstance(number.kind, Scaled) else 0


def kind_of(declared: Any) -> Kind:
    return (
        Scaled(fraction=declared.fraction)
        if isinstance(declared, FixedType)
        else BOOL
        if declared is bool
        else INT
    )


def any_scaled(*numbers: Num) -> bool:
    return any(isinstance(number.kind, Scaled) for number in numbers)


def aligned(numbers: list[Num]) -> list[Num]:
    fraction = max(map(fraction_of, numbers))
    kinds = {number.kind for number in numbers}
    kind = kinds.pop() if len(kinds) == 1 else Scaled(fraction=fraction, uniform=False)
    return [Num(ops.shl(n.expr, ops.const(fraction - fraction_of(n))), kind) for n in numbers]


def raw_of(number: Num, use: str) -> Expr:
    if isinstance(number.kind, Scaled) and not number.kind.uniform:
        raise HlsError(
            f"{use} depends on where the point is, and that differs between the paths to here",
            hint="Convert the value to one Fixed type first.",
        )
    return number.expr


def arithmetic(op: type, a: Num, b: Num) -> Num:
    uniform = all(n.kind.uniform for n in (a, b) if isinstance(n.kind, Scaled))
    if op in (ast.Add, ast.Sub):
        a, b = aligned([a, b])
        combine = ops.add if op is ast.Add else ops.sub
        return Num(combine(a.expr, b.expr), Scaled(fraction=fraction_of(a), uniform=uniform))
    if op is ast.Mult:
        return Num(ops.mul(a.expr, b.expr), Scaled(fraction=fraction_of(a) + fraction_of(b), uniform=uniform))
    if op in (ast.LShift, ast.RShift) and not any_scaled(b):
        return Num(ops.shl(a.expr, b.expr) if op is ast.LShift else ops.shr(raw_of(a, ">>"), b.expr), a.kind)
    if op is ast.Pow and b.expr.is_const and not any_scaled(b):
        return Num(
            ops.power(a.expr, b.expr), Scaled(fraction=fraction_of(a) * b.expr.detail, uniform=uniform)
        )
    raise HlsError(
        "fixed-point numbers have +, -, *, /, **, <<, >> and the comparisons",
        hint="For anything else, work on the integer x.raw, and return with Type.from_raw().",
    )


def rounded(value: Expr, drop: int, rounding: str) -> Expr:
    """Without its lowest `drop` bits."""
    if drop <= 0:
        return ops.shl(value, ops.const(-drop))
    half = 1 << drop - 1
    bias = {
        "floor": ops.ZERO,
        "ceiling": ops.const(2 * half - 1),
        "nearest": ops.const(half),
        "even": ops.add(ops.bits(value, drop, 1), ops.const(half - 1)),
        "zero": ops.mux(ops.lt(value, ops.ZERO), ops.const(2 * half - 1), ops.ZERO),
    }[rounding]
    return ops.shr(ops.add(value, bias), ops.const(drop))


def clamped(value: Expr, limits: Range) -> Expr:
    """Both limits are tested side by side. For a whole number of bits, the top bits alone decide."""
    lo, hi = ops.const(limits.lo), ops.const(limits.hi)
    if value.range in limits or value.range.overlap(limits) is None:
        return ops.minimum(ops.maximum(value, lo), hi)
    inside = ops.assume(value, limits)
    if limits != limits.full:
        return ops.mux(ops.lt(value, lo), lo, ops.mux(ops.lt(hi, value), hi, inside))
    top = ops.shr(value, ops.const(limits.bits - limits.signed))
    fits = ops.or_(ops.eq(top, ops.ZERO), ops.eq(top, ops.const(-limits.signed)))
    return ops.mux(fits, inside, ops.mux(ops.lt(value, ops.ZERO), lo, hi))


def narrowed(number: Num, declared: Any, overflow: str) -> Num:
    """What `wrap` and `saturate` give."""
    if isinstance(declared, FixedType):
        value = rounded(number.expr, fraction_of(number) - declared.fraction, declared.rounding)
        limits = declared.raw_range
    elif not isinstance(declared, Range):
        raise HlsError(f"{overflow}() takes a value and a type such as Int[8], UInt[8] or Fixed[16, 14]")
    elif any_scaled(number):
        raise HlsError(
            f"a fixed-point value cannot be narrowed to {declared}", hint="Take int() of it first."
        )
    else:
        value, limits = number.expr, declared
    return Num((ops.wrap if overflow == "wrap" else clamped)(value, limits), kind_of(declared))
