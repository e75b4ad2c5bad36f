"""Rounds and compares floats and quotients with integers alone, where that is certain to be Python's result.

The ratio and Python's float can fall on two sides of a limit only where the ratio is on the limit itself,
as long as the error is less than one step of the ratio. Such ties are ruled out, or each is tried.
"""

import ast
import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels import fixed_point, reals
from hls.compiler.frontend.kernels.reals import Real
from hls.compiler.frontend.reading.operations import COMPARISONS
from hls.compiler.frontend.reading.values import Reader
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError

MOST_TRIED = 1 << 17  # combinations of the inputs' values
LONGEST_TABLE = 1 << 12
ON_DOUBLES: dict[str, Callable[[Any], Any]] = {
    "floor": np.floor,
    "ceiling": np.ceil,
    "zero": np.trunc,
    "even": np.rint,
    "nearest": lambda x: np.floor(x) + (x >= np.floor(x) + 0.5),
}
MIRRORED: dict[type, type] = {ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE}


def rounded(reader: Reader, value: Real, fraction: int, rounding: str) -> Expr:
    """`value * 2**fraction` as an integer."""
    scale, error = value.scale * 2**fraction, value.error * 2**fraction
    never_ties = rounding in ("nearest", "even") and value.bottom is ops.ONE and scale.denominator % 2 == 1
    ratio = _ratio(value, scale, "nearest" if never_ties else rounding)
    if not error:
        return ratio
    is_close = 2 * error * (2 * scale).denominator < 1
    is_proven = is_close and (value.keeps_binary or never_ties)
    inputs, tried = _tried(value) if value.largest * 2**fraction < 1 << 50 else ((), [])
    if tried:
        doubles = np.ldexp(tried[0], fraction)
        results = ON_DOUBLES[rounding](doubles).astype(np.int64)
        if len(inputs) == 1 and (line := _line(inputs[0], doubles, results)):
            return line
        ties = np.rint(2 * doubles) / 2
        is_tie = abs(doubles - ties) <= 2 * float(error)
        is_proven |= is_close and np.array_equal(ON_DOUBLES[rounding](ties[is_tie]), results[is_tie])
        if not is_proven and len(inputs) == 1 and len(results) <= LONGEST_TABLE:
            return _table(reader, inputs[0], results)
    if not is_proven:
        raise reals.inexact("this result", value)
    return ratio


def _ratio(value: Real, scale: Fraction, rounding: str) -> Expr:
    top = ops.mul(value.top, ops.const(scale.numerator))
    twos = (scale.denominator & -scale.denominator).bit_length() - 1
    bottom = ops.mul(value.bottom, ops.const(scale.denominator >> twos))
    if bottom is ops.ONE:
        return fixed_point.rounded(top, twos, rounding)

    def floor(dividend: Expr, drop: int = twos) -> Expr:
        return ops.floordiv(fixed_point.rounded(dividend, drop, "floor"), bottom)

    if rounding == "floor":
        return floor(top)
    if rounding == "ceiling":
        return ops.neg(floor(ops.neg(top)))
    if rounding == "zero":
        magnitude = floor(ops.absolute(top))
        return ops.mux(ops.lt(top, ops.ZERO), ops.neg(magnitude), magnitude)
    halves = floor(top, twos - 1)
    if rounding == "nearest":
        return fixed_point.rounded(halves, 1, rounding)
    rest = ops.mod(fixed_point.rounded(top, twos - 1, "floor"), bottom)
    dropped = ops.bits(top, 0, twos - 1) if twos > 1 else ops.ZERO
    is_beyond = ops.or_(ops.truth(rest), ops.truth(dropped))
    return fixed_point.rounded(ops.add(ops.shl(halves, ops.ONE), is_beyond), 2, rounding)


def compared(reader: Reader, op: type, a: Real, b: Real) -> Expr:
    python, build = COMPARISONS[op]
    if a.constant is not None and b.constant is None:
        return compared(reader, MIRRORED.get(op, op), b, a)
    if b.constant is not None and not a.error:
        b = reals.of_float(b.constant, simplified=False)
    if not (a.error or b.error) and a.bottom is b.bottom is ops.ONE and b.top.is_const:
        limit = b.top.detail * b.scale / a.scale  # between two integers, it is as good as half way
        is_whole = limit.denominator == 1
        top = a.top if is_whole else ops.shl(a.top, ops.ONE)
        return build(top, ops.const(int(limit) if is_whole else 2 * math.floor(limit) + 1))
    left, right, _, scale, error = reals.over_one_bottom(a, b)
    is_close = error < scale
    agree_on_ties = (a.is_nearest and b.is_nearest) or any(
        x.is_binary and y.keeps_binary for x, y in ((a, b), (b, a))
    )
    if not error or (is_close and agree_on_ties):
        return build(left, right)
    inputs, tried = _tried(a, b)
    if tried:
        results = python(*tried)
        if len(inputs) == 1 and len(changes := np.flatnonzero(np.diff(results))) <= 2:
            verdict = ops.const(int(results[0]))
            for change in changes.tolist():
                verdict = ops.xor(verdict, ops.lt(ops.const(inputs[0].range.lo + change), inputs[0]))
            return verdict
        if is_close and np.all(results[abs(tried[0] - tried[1]) <= 2 * float(error)] == python(0, 0)):
            return build(left, right)
    for whole, other, way in ((a, b, op), (b, a, MIRRORED.get(op, op))):
        if whole.is_binary and way in MIRRORED:  # n < x just where n < ceil(x)
            number, rounding = whole.as_fixed(), "ceiling" if way in (ast.Lt, ast.GtE) else "floor"
            with suppress(HlsError):
                limit_now = rounded(reader, other, fixed_point.fraction_of(number), rounding)
                return COMPARISONS[way][1](number.expr, limit_now)
    raise reals.inexact("this comparison", a, b)


def _tried(*values: Real) -> tuple[tuple[Expr, ...], list[np.ndarray]]:
    """The inputs, and Python's values for all that they can be. Nothing, if those are too many."""
    both = reals.replayed(lambda *results: results, *(value.replay for value in values))
    if both is None or math.prod(each.range.size for each in both.inputs) > MOST_TRIED:
        return (), []
    axes = (each.range.lo + np.arange(each.range.size, dtype=np.float64) for each in both.inputs)
    columns = [axis.ravel() for axis in np.meshgrid(*axes)]
    with np.errstate(all="ignore"):  # a zero divisor is a fault, so any value will do there
        results = both.run(dict(zip(both.inputs, columns, strict=True)))
    size = len(columns[0]) if columns else 1
    return both.inputs, [np.nan_to_num(np.broadcast_to(each, size), posinf=0, neginf=0) for each in results]


def _line(x: Expr, doubles: np.ndarray, results: np.ndarray) -> Expr | None:
    """The shortest `(x * gain + offset) >> shift` that gives these results, if there is one."""
    steps, slope = np.arange(len(results)), (doubles[-1] - doubles[0]) / (len(results) - 1)
    if abs(doubles[0] + slope * steps - results).max() > 1.5:
        return None
    most = 60 - int(abs(results).max()).bit_length()
    for shift in range(min(most, 2 * len(results).bit_length() + 2)):
        gain = round(slope * 2**shift)
        if abs(gain - slope * 2**shift) * (len(results) - 1) > 2 << shift:
            continue
        needed = (results << shift) - gain * steps
        if (offset := int(needed.max())) - int(needed.min()) < 1 << shift:
            total = ops.add(ops.mul(x, ops.const(gain)), ops.const(offset - gain * x.range.lo))
            return ops.shr(total, ops.const(shift))
    return None


def _table(reader: Reader, x: Expr, results: np.ndarray) -> Expr:
    reader.label = "rounded"
    return reader.number(reader.select(ops.sub(x, ops.const(x.range.lo)), results.tolist())).expr
