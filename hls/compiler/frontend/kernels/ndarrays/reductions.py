"""Sums, extremes and products of matrices: each element of the result is a loop, or a tree."""

import ast
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.ndarrays import dtypes, elementwise
from hls.compiler.frontend.kernels.ndarrays.arrays import Formula, Index, NdArray, Shape, View, flat_index
from hls.compiler.frontend.kernels.ndarrays.buffers import Constants, Registers
from hls.compiler.frontend.kernels.ndarrays.dtypes import BOOL, INT64, OBJECT, Dtypes
from hls.compiler.frontend.kernels.ndarrays.elementwise import combined, common, converted, of_two
from hls.compiler.frontend.kernels.ndarrays.loops import (
    Running,
    any_element,
    new_ram,
    reusable,
    rolled,
    stays_rolled,
    unrolled,
)
from hls.compiler.frontend.kernels.ndarrays.operands import as_array
from hls.compiler.frontend.kernels.ndarrays.shapes import axes_of, flattened, pad, sliced
from hls.compiler.frontend.reading.library import balanced
from hls.compiler.frontend.reading.values import Num, Reader
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import Range
from hls.support.errors import HlsError

Term = Callable[[Index], Num]
# From the terms, their shape and whether their loop stays rolled, to one number.
Reduce = Callable[[Term, Shape, bool], Num]


def _reduced(
    reader: Reader, array: NdArray, axis: Any, keepdims: Any, held: Dtypes, reduce: Reduce
) -> NdArray:
    axes = axes_of(reader, array, axis)
    inner = tuple(array.shape[n] for n in axes)
    kept = [n for n in range(len(array.shape)) if n not in axes or reader.constant(keepdims, "keepdims")]
    if 0 in inner:
        raise HlsError("this reduces an array that has no elements")
    is_rolled = stays_rolled(reader, math.prod(inner), array)

    def element(outer: Index) -> Num:
        def term(index: Index) -> Num:
            parts = dict(zip(kept, outer, strict=True)) | dict(zip(axes, index, strict=True))
            return array.at(reader, tuple(parts[n] for n in range(len(array.shape))))

        return reduce(term, inner, is_rolled)

    shape = tuple(1 if n in axes else array.shape[n] for n in kept)
    work = array.work + 1 if is_rolled else (array.work + 1) * math.prod(inner)
    return replace(
        Formula.over([array], shape, held, element), work=work, has_loop=is_rolled or array.has_loop
    )


def _folded(
    reader: Reader,
    name: str,
    array: NdArray,
    combine: Callable[[Num, Num], Num],
    first: Callable[[Range], int],
) -> Reduce:
    """`first` gives the value that changes nothing, for terms in a range."""

    def reduce(term: Term, shape: Shape, is_rolled: bool) -> Num:
        if not is_rolled:
            return balanced(combine, unrolled(reader, shape, array, term))
        like = any_element(reader, array)
        running = Running(reader, name, Num(ops.const(first(like.expr.range)), like.kind))

        def step(index: Index) -> None:
            number = term(index)
            running.set(combine(running.get(), number))

        rolled(reader, name, shape, step)
        return running.end()

    return reduce


def _summed(
    reader: Reader, array: NdArray, axis: Any, keepdims: Any, held: Dtypes, partial_sums: Range | None = None
) -> NdArray:
    """It wraps once, at the end, which gives the same as wrapping at each step."""

    def add(a: Num, b: Num) -> Num:
        total = combined(reader, ast.Add, a, b, OBJECT)
        return Num(ops.assume(total.expr, partial_sums)) if partial_sums else total

    total = _folded(reader, "sum", array, add, lambda values: 0)
    return _reduced(reader, array, axis, keepdims, held, lambda *how: dtypes.wrapped(total(*how), held))


def sum_(reader: Reader, a: Any, axis: Any = None, dtype: Any = None, *, keepdims: Any = False) -> NdArray:
    array = as_array(reader, a)
    held = dtypes.of_sum(array.dtypes) if dtype is None else dtypes.named(dtype)
    return _summed(reader, array if dtype is None else converted(reader, array, held), axis, keepdims, held)


def count_nonzero(reader: Reader, a: Any, axis: Any = None) -> NdArray:
    return sum_(reader, converted(reader, as_array(reader, a), BOOL), axis)


def extreme(largest: bool, reader: Reader, a: Any, axis: Any = None, *, keepdims: Any = False) -> NdArray:
    array, build = as_array(reader, a), ops.maximum if largest else ops.minimum
    reduce = _folded(
        reader,
        "max" if largest else "min",
        array,
        lambda a, b: of_two(reader, build, a, b),
        lambda values: values.lo if largest else values.hi,
    )
    return _reduced(reader, array, axis, keepdims, dtypes.strong(array.dtypes), reduce)


def any_or_all(every: bool, reader: Reader, a: Any, axis: Any = None, *, keepdims: Any = False) -> NdArray:
    if (array := as_array(reader, a)).dtypes == OBJECT:
        raise HlsError(
            "for an array of objects, this depends on NumPy's version", hint="Compare it with 0 first."
        )
    truths, build = converted(reader, array, BOOL), ops.and_ if every else ops.or_
    name = "all" if every else "any"
    reduce = _folded(reader, name, truths, lambda a, b: Num(build(a.expr, b.expr)), lambda values: every)
    return _reduced(reader, truths, axis, keepdims, BOOL, reduce)


def position_of_extreme(largest: bool, reader: Reader, a: Any, axis: Any = None) -> NdArray:
    """The first, where several are equal."""
    array, name = as_array(reader, a), "argmax" if largest else "argmin"
    if reader.sequence_type(axis):
        raise HlsError(f"{name} takes one axis")

    def better(earlier: tuple[Num, Expr], later: tuple[Num, Expr]) -> tuple[Num, Expr]:
        old, new = reader.unify([earlier[0], later[0]])
        wins = ops.lt(old.expr, new.expr) if largest else ops.lt(new.expr, old.expr)
        return Num(ops.mux(wins, new.expr, old.expr), old.kind), ops.mux(wins, later[1], earlier[1])

    def reduce(term: Term, shape: Shape, is_rolled: bool) -> Num:
        if not is_rolled:
            entries = unrolled(reader, shape, array, lambda index: (term(index), flat_index(index, shape)))
            return Num(balanced(better, entries)[1])
        like = any_element(reader, array)
        worst = ops.const(like.expr.range.lo if largest else like.expr.range.hi)
        best, position = Running(reader, "best", Num(worst, like.kind)), Running(reader, name, Num(ops.ZERO))

        def step(index: Index) -> None:
            entry = term(index), flat_index(index, shape)
            number, where = better((best.get(), position.get().expr), entry)
            best.set(number)
            position.set(Num(where))

        rolled(reader, name, shape, step)
        best.end()
        return position.end()

    return _reduced(reader, array, axis, False, INT64, reduce)


def cumsum(reader: Reader, a: Any, axis: Any = None, dtype: Any = None) -> NdArray:
    array = as_array(reader, a)
    held = dtypes.of_sum(array.dtypes) if dtype is None else dtypes.named(dtype)
    array = converted(reader, flattened(reader, array) if axis is None else array, held)
    (along,) = axes_of(reader, array, 0 if axis is None else reader.constant(axis, "the axis"))
    others, length = array.shape[:along] + array.shape[along + 1 :], array.shape[along]

    def line(outer: Index, loop: Callable[..., Any], keep: Callable[[Index, Num], Any], zero: Num) -> None:
        total = Running(reader, "sum", zero)

        def step(inner: Index) -> None:
            number = array.at(reader, index := (*outer[:along], *inner, *outer[along:]))
            keep(
                index, dtypes.wrapped(total.set(combined(reader, ast.Add, total.get(), number, OBJECT)), held)
            )

        loop((length,), step)
        total.end()

    zero = Num(ops.ZERO, any_element(reader, array).kind)
    if stays_rolled(reader, array.count, array):
        sums = new_ram(reader, array, "sums")

        def loop(shape: Shape, step: Callable[[Index], None]) -> None:
            rolled(reader, "cumsum", shape, step)

        def keep(index: Index, number: Num) -> None:
            sums.buffer.store(reader, sums.address(index), number)  # type: ignore[union-attr]

        loop(others, lambda outer: line(outer, loop, keep, zero))
        return sums
    found: dict[Index, Num] = {}

    def each(shape: Shape, step: Callable[[Index], Any]) -> list[Any]:
        return unrolled(reader, shape, array, step)

    each(others, lambda outer: line(outer, each, found.__setitem__, zero))
    buffer = Registers.of(reader, each(array.shape, found.__getitem__))
    return View.of(buffer, array.shape, held, order_is_known=not others)


def diff(reader: Reader, a: Any, n: Any = 1, axis: Any = -1) -> NdArray:
    array = as_array(reader, a)
    (along,) = axes_of(reader, array, reader.constant(axis, "the axis"))
    if (order := reader.constant(n, "the order of diff")) < 1:
        raise HlsError("diff takes an order of 1 or more")
    for _ in range(order):
        array = reusable(reader, array)
        sides = [sliced(reader, array, along, part) for part in (slice(1, None), slice(None, -1))]
        array = elementwise.binary(ast.BitXor if array.dtypes == BOOL else ast.Sub, reader, *sides)
    return array


# Sums of products


def _sums_of_products(
    reader: Reader,
    a: NdArray,
    b: NdArray,
    shape: Shape,
    pair: Callable[[Index], tuple[Index, Index]],
    bound: Any,
) -> NdArray:
    """The last dimension of `shape` is summed. `pair` gives the elements that make a product."""

    def product(index: Index) -> Num:
        first, second = pair(index)
        return combined(reader, ast.Mult, a.at(reader, first), b.at(reader, second), OBJECT)

    held = dtypes.promoted([a.dtypes, b.dtypes])
    products = Formula.over([a, b], shape, held, product)
    return _summed(reader, products, -1, False, held, None if held == OBJECT else bound)


def _partial_sums(reader: Reader, weights: NdArray, axis: int, other: NdArray) -> Range | None:
    """With constant weights, they are far smaller than as many times the largest product."""
    if not (isinstance(weights, View) and isinstance(weights.buffer, Constants) and weights.offset.is_const):
        return None
    if OBJECT in (weights.dtypes, other.dtypes):
        return None
    table = weights.buffer.values[weights.addresses + weights.offset.detail].astype(object)
    values = any_element(reader, other).expr.range | Range(0, 0)
    up, down = (
        np.atleast_1d(np.sum(side(table, 0), axis)).astype(object) for side in (np.maximum, np.minimum)
    )
    return Range(int(min(up * values.lo + down * values.hi)), int(max(up * values.hi + down * values.lo)))


def matmul(reader: Reader, left: Any, right: Any, /) -> NdArray:
    a, b = as_array(reader, left), as_array(reader, right)
    if {len(a.shape), len(b.shape)} - {1, 2} or a.shape[-1] != b.shape[0]:
        hint = (
            "Each must have one or two dimensions, and the last of the first must be the first of the second."
        )
        raise HlsError(f"arrays of the shapes {a.shape} and {b.shape} have no product", hint=hint)
    rows, columns = a.shape[:-1], b.shape[1:]
    a, b = reusable(reader, a) if columns else a, reusable(reader, b) if rows else b

    def pair(index: Index) -> tuple[Index, Index]:
        return (*index[: len(rows)], index[-1]), (index[-1], *index[len(rows) : -1])

    bound = _partial_sums(reader, a, -1, b) or _partial_sums(reader, b, 0, a)
    return _sums_of_products(reader, a, b, (*rows, *columns, b.shape[0]), pair, bound)


def dot(reader: Reader, a: Any, b: Any) -> NdArray:
    arrays = [as_array(reader, side) for side in (a, b)]
    if all(array.shape for array in arrays):
        return matmul(reader, *arrays)
    return elementwise.binary(
        ast.Mult, reader, *(converted(reader, x, dtypes.strong(x.dtypes)) for x in arrays)
    )


def outer(reader: Reader, a: Any, b: Any) -> NdArray:
    column, row = (flattened(reader, as_array(reader, side)) for side in (a, b))
    return elementwise.binary(ast.Mult, reader, column.rearranged(column.addresses[:, np.newaxis]), row)


def convolve(reader: Reader, a: Any, v: Any, mode: Any = "full") -> NdArray:
    arrays, _ = common(reader, a, v)
    if any(len(array.shape) != 1 or not array.count for array in arrays) or mode not in (
        "full",
        "same",
        "valid",
    ):
        raise HlsError("convolve takes two arrays of one dimension, and the mode 'full', 'same' or 'valid'")
    short, long = sorted((reusable(reader, array) for array in arrays), key=lambda array: array.count)
    taps = short.count
    before, after = {"full": (taps - 1, taps - 1), "same": (taps // 2, (taps - 1) // 2), "valid": (0, 0)}[
        mode
    ]
    padded = pad(reader, long, (before, after)) if before else long

    def pair(index: Index) -> tuple[Index, Index]:
        return (ops.add(*index),), (ops.sub(ops.const(taps - 1), index[1]),)

    bound = _partial_sums(reader, short, 0, long)
    return _sums_of_products(reader, padded, short, (padded.count - taps + 1, taps), pair, bound)
