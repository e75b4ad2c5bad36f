"""Division as steps that a pipeline can be cut between."""

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.lang.numbers import Range


def divide(dividend: Expr, divisor: Expr) -> dict[Op, Expr]:
    """The quotient and the remainder of values that are not negative."""
    if divisor.is_const:
        quotient = _by_reciprocal(dividend, divisor.detail)
        rest = ops.sub(dividend, ops.mul(quotient, divisor))
        return {Op.DIV: quotient, Op.MOD: ops.assume(rest, Range.below(divisor.detail))}
    digits, rest = _steps(dividend, divisor, ops.ZERO, dividend.range.bits)
    return {Op.DIV: ops.concat(digits), Op.MOD: rest}


def short_quotient(dividend: Expr, divisor: Expr, bits: int) -> Expr:
    """The quotient if it has so many bits, and otherwise 2**bits."""
    high = ops.shr(dividend, ops.const(bits))
    overflows = ops.le(divisor, high)
    rest = ops.bits(high, 0, divisor.range.bits)
    digits, _ = _steps(dividend, divisor, rest, bits)
    return ops.mux(overflows, ops.const(1 << bits), ops.concat(digits))


def _steps(dividend: Expr, divisor: Expr, rest: Expr, count: int) -> tuple[list[tuple[Expr, int]], Expr]:
    digits = []
    for position in reversed(range(count)):
        rest = ops.concat([(rest, rest.range.bits), (ops.bits(dividend, position, 1), 1)])
        less = ops.sub(rest, divisor)
        borrows = ops.bits(less, less.range.signed_bits - 1, 1)
        rest = ops.assume(ops.mux(borrows, rest, less), Range(0, min(rest.range.hi, divisor.range.hi - 1)))
        digits.append((ops.not_(borrows), 1))
    return digits, rest


def _by_reciprocal(dividend: Expr, divisor: int) -> Expr:
    """The shortest reciprocal whose error stays under one step over the whole range."""
    shift = 0
    while (-(1 << shift) % divisor) * dividend.range.hi >= 1 << shift:
        shift += 1
    return ops.shr(ops.mul(dividend, ops.const(-(-(1 << shift) // divisor))), ops.const(shift))
