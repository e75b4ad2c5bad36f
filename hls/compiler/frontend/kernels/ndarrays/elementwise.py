"""NumPy's operators and its other functions of single elements, with broadcasting."""

import ast
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels import fixed_point
from hls.compiler.frontend.kernels.fixed_point import any_scaled
from hls.compiler.frontend.kernels.ndarrays import dtypes
from hls.compiler.frontend.kernels.ndarrays.arrays import Formula, NdArray
from hls.compiler.frontend.kernels.ndarrays.dtypes import BOOL, OBJECT, Dtypes
from hls.compiler.frontend.kernels.ndarrays.loops import any_element
from hls.compiler.frontend.kernels.ndarrays.operands import as_array, with_shape
from hls.compiler.frontend.reading.kinds import BITWISE
from hls.compiler.frontend.reading.operations import BINARY, COMPARISONS
from hls.compiler.frontend.reading.values import Num, Reader
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import Range
from hls.support.errors import HlsError

ON_TRUTHS = (*BITWISE, ast.Add, ast.Mult)  # these give truths again


def mapped(reader: Reader, arrays: Sequence[NdArray], held: Dtypes, compute: Callable[..., Num]) -> NdArray:
    shape = reader.native(np.broadcast_shapes, *(array.shape for array in arrays))
    spread = [with_shape(reader, array, shape) for array in arrays]
    return Formula.over(
        spread, shape, held, lambda index: compute(*(each.at(reader, index) for each in spread))
    )


def common(reader: Reader, *values: Any) -> tuple[list[NdArray], Dtypes]:
    """The operands, and the type to which NumPy brings them."""
    arrays = [as_array(reader, value) for value in values]
    held = dtypes.promoted(array.dtypes for array in arrays)
    for array in arrays:
        if int in array.dtypes:
            dtypes.check_fits(array.at(reader, ()).expr.range, held)
    return arrays, held


def combined(reader: Reader, op: type, a: Num, b: Num, held: Dtypes) -> Num:
    """Two elements. Where Python raises, NumPy's integers give 0."""
    reader.work += 3
    if held == OBJECT and (any_scaled(a, b) or op not in (ast.Add, ast.Sub, ast.Mult)):
        return reader.number(reader.binary(op, a, b))
    build, width = BINARY[op][1], dtypes.narrowest(held)
    assert build
    if op in (ast.FloorDiv, ast.Mod) and 0 in b.expr.range:
        is_zero = ops.eq(b.expr, ops.ZERO)
        return dtypes.wrapped(Num(ops.mux(is_zero, ops.ZERO, build(a.expr, ops.or_(b.expr, is_zero)))), held)
    if op in (ast.LShift, ast.RShift) and width and b.expr.range not in Range(0, width.bits - 1):
        message = (
            f"this shifts {dtypes.shown(held)} by {b.expr.range}, and only 0 to {width.bits - 1} is certain"
        )
        raise HlsError(message, hint="Mask the amount, or widen the array with .astype().")
    if op is ast.Pow and not (b.expr.is_const and b.expr.detail >= 0):
        raise HlsError("an array's exponent must be a constant, 0 or more", hint="For 2 ** n, write 1 << n.")
    return dtypes.wrapped(Num(build(a.expr, b.expr)), held)


def binary(op: type, reader: Reader, left: Any, right: Any, /) -> NdArray:
    if op is ast.Div:
        hint = "Write // for division that rounds down, or >> for a power of two."
        raise HlsError("/ gives an array of floats, which has no circuit", hint=hint)
    arrays, held = common(reader, left, right)
    if np.bool_ in held and op not in ON_TRUTHS:
        raise HlsError("both sides are arrays of truth values here", hint="Take .astype(int) of one.")
    return mapped(reader, arrays, held, lambda a, b: combined(reader, op, a, b, held))


def compare(op: type, reader: Reader, left: Any, right: Any, /) -> NdArray:
    if any(isinstance(side, float) for side in (left, right)):
        array = as_array(reader, right if isinstance(left, float) else left)
        if any_element(reader, array).expr.range.signed_bits > 53:
            dtypes.named(float)  # to which NumPy would round it

        def with_float(number: Num) -> Num:
            sides = (left, number) if isinstance(left, float) else (number, right)
            return Num(reader.truth(reader.compare(op, *sides)))

        return mapped(reader, [array], BOOL, with_float)
    arrays = [as_array(reader, side) for side in (left, right)]
    dtypes.promoted(array.dtypes for array in arrays)
    return mapped(reader, arrays, BOOL, lambda a, b: Num(COMPARISONS[op][1](*reader.comparable(a, b, op))))


def unary(build: Callable[[Expr], Expr], reader: Reader, value: Any, /) -> NdArray:
    (array,), held = common(reader, value)
    if build is ops.invert and held == BOOL:
        return logical(ops.not_, reader, array)
    if (np.bool_ in held and build is not ops.absolute) or (held == OBJECT and build in (ops.invert, sign)):
        raise HlsError(
            f"this does not apply to an array of {dtypes.shown(held)}", hint="Take .astype(int) of it."
        )
    if build is ops.invert and len(held) == 1 and not (width := dtypes.limits(*held)).signed:
        return mapped(reader, [array], held, lambda a: Num(ops.sub(ops.const(width.hi), a.expr)))
    return mapped(reader, [array], held, lambda a: dtypes.wrapped(Num(build(a.expr), a.kind), held))


def sign(value: Expr) -> Expr:
    return ops.mux(ops.lt(value, ops.ZERO), ops.const(-1), ops.truth(value))


def logical(build: Callable[..., Expr], reader: Reader, *values: Any) -> NdArray:
    if len(values) != (1 if build is ops.not_ else 2):
        raise HlsError("this gets the wrong number of arrays")
    arrays = [as_array(reader, value) for value in values]
    return mapped(reader, arrays, BOOL, lambda *each: Num(build(*(ops.truth(one.expr) for one in each))))


def of_two(reader: Reader, build: Callable[[Expr, Expr], Expr], a: Num, b: Num) -> Num:
    """One or the other."""
    a, b = reader.unify([a, b])
    return Num(build(a.expr, b.expr), a.kind)


def extreme(build: Callable[[Expr, Expr], Expr], reader: Reader, left: Any, right: Any, /) -> NdArray:
    arrays, held = common(reader, left, right)
    return mapped(reader, arrays, held, lambda a, b: of_two(reader, build, a, b))


def clip(
    reader: Reader, a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None
) -> NdArray:
    low, high = min if a_min is None else a_min, max if a_max is None else a_max
    if low is None or high is None:
        build, bound = (ops.minimum, high) if low is None else (ops.maximum, low)
        return extreme(build, reader, a, a if bound is None else bound)
    clipped = as_array(reader, a)
    # Unlike the operators, it makes an array of its first argument.
    arrays, held = common(reader, converted(reader, clipped, dtypes.strong(clipped.dtypes)), low, high)

    def element(*numbers: Num) -> Num:
        number, lowest, highest = reader.unify(list(numbers))
        if lowest.expr.is_const and highest.expr.is_const and lowest.expr.detail < highest.expr.detail:
            return Num(fixed_point.clamped(number.expr, lowest.expr.range | highest.expr.range), number.kind)
        return Num(ops.minimum(ops.maximum(number.expr, lowest.expr), highest.expr), number.kind)

    return mapped(reader, arrays, held, element)


def where(reader: Reader, condition: Any, x: Any = None, y: Any = None, /) -> NdArray:
    if x is None or y is None:
        raise HlsError(
            "the length of what this finds depends on the data", hint="Write np.where(test, a, b)."
        )
    arrays, held = common(reader, x, y)

    def element(test: Num, a: Num, b: Num) -> Num:
        return of_two(reader, lambda *sides: ops.mux(ops.truth(test.expr), *sides), a, b)

    return mapped(reader, [as_array(reader, condition), *arrays], held, element)


def converted(reader: Reader, array: NdArray, held: Dtypes, wraps: bool = True) -> NdArray:
    """As `astype` gives it. Where the numbers are Python's own, they must fit, and it never `wraps`."""

    def element(index: Any) -> Num:
        number = array.at(reader, index)
        if held == OBJECT:
            return number
        if any_scaled(number) and held != BOOL:
            number = reader.number(reader.to_int(number))
        if not (wraps and array.dtypes != OBJECT) and held != BOOL:
            dtypes.check_fits(number.expr.range, held)
        return dtypes.wrapped(Num(ops.truth(number.expr) if held == BOOL else number.expr), held)

    if held == OBJECT and np.bool_ in array.dtypes:
        raise HlsError(
            "an array of truth values becomes one of objects here", hint="Take .astype(int) of it."
        )
    return Formula.over([array], array.shape, held, element, work=0)
