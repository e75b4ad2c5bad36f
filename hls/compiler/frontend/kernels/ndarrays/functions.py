"""The functions and methods of NumPy that a kernel may call on its data."""

import ast
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.ndarrays import elementwise, reductions, shapes
from hls.compiler.frontend.kernels.ndarrays.operands import as_array
from hls.compiler.frontend.reading.values import Reader
from hls.compiler.ir import ops

OPERATORS = {
    np.add: ast.Add,
    np.subtract: ast.Sub,
    np.multiply: ast.Mult,
    np.divide: ast.Div,
    np.floor_divide: ast.FloorDiv,
    np.remainder: ast.Mod,
    np.power: ast.Pow,
    np.left_shift: ast.LShift,
    np.right_shift: ast.RShift,
    np.bitwise_and: ast.BitAnd,
    np.bitwise_or: ast.BitOr,
    np.bitwise_xor: ast.BitXor,
}
COMPARISONS = {
    np.less: ast.Lt,
    np.less_equal: ast.LtE,
    np.greater: ast.Gt,
    np.greater_equal: ast.GtE,
    np.equal: ast.Eq,
    np.not_equal: ast.NotEq,
}
LOGICAL: dict[Any, Callable[..., Any]] = {
    np.logical_and: ops.and_,
    np.logical_or: ops.or_,
    np.logical_xor: ops.xor,
    np.logical_not: ops.not_,
}
UNARY = {np.abs: ops.absolute, np.negative: ops.neg, np.invert: ops.invert, np.sign: elementwise.sign}
SCALAR_TYPES = (np.int8, np.int16, np.int32, np.int64, np.uint8, np.uint16, np.uint32, np.uint64)


def _sort(reader: Reader, a: Any) -> Any:
    array = as_array(reader, a)
    if len(array.shape) != 1:
        return reader.refuse_numpy("sort() in several dimensions")
    in_order = as_array(reader, reader.call(sorted, [reader.as_list(array)], {}))
    return elementwise.converted(reader, in_order, array.dtypes)


FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{function: partial(elementwise.binary, op) for function, op in OPERATORS.items()},
    **{function: partial(elementwise.compare, op) for function, op in COMPARISONS.items()},
    **{function: partial(elementwise.logical, build) for function, build in LOGICAL.items()},
    **{function: partial(elementwise.unary, build) for function, build in UNARY.items()},
    **{function: partial(shapes.rearranged, function) for function in shapes.REARRANGING},
    **{cls: partial(shapes.array, dtype=cls) for cls in SCALAR_TYPES},
    **dict.fromkeys([np.max, np.amax], partial(reductions.extreme, True)),
    **dict.fromkeys([np.min, np.amin], partial(reductions.extreme, False)),
    np.square: lambda reader, x, /: elementwise.binary(ast.Pow, reader, x, 2),
    np.maximum: partial(elementwise.extreme, ops.maximum),
    np.minimum: partial(elementwise.extreme, ops.minimum),
    np.clip: elementwise.clip,
    np.where: elementwise.where,
    np.sum: reductions.sum_,
    np.count_nonzero: reductions.count_nonzero,
    np.argmax: partial(reductions.position_of_extreme, True),
    np.argmin: partial(reductions.position_of_extreme, False),
    np.all: partial(reductions.any_or_all, True),
    np.any: partial(reductions.any_or_all, False),
    np.cumsum: reductions.cumsum,
    np.diff: reductions.diff,
    np.matmul: reductions.matmul,
    np.dot: reductions.dot,
    np.outer: reductions.outer,
    np.convolve: reductions.convolve,
    np.sort: _sort,
    np.array: shapes.array,
    np.asarray: shapes.asarray,
    np.copy: lambda reader, a: shapes.array(reader, a),
    np.full: shapes.full,
    np.full_like: shapes.full_like,
    np.zeros_like: lambda reader, a, dtype=None: shapes.full_like(reader, a, 0, dtype),
    np.ones_like: lambda reader, a, dtype=None: shapes.full_like(reader, a, 1, dtype),
    np.concatenate: shapes.concatenate,
    np.append: shapes.append,
    np.stack: shapes.stack,
    np.hstack: shapes.hstack,
    np.vstack: shapes.vstack,
    np.pad: shapes.pad,
}

METHODS: dict[str, Callable[..., Any]] = {
    **{
        name: FUNCTIONS[getattr(np, name)]
        for name in "sum max min argmax argmin all any cumsum dot clip copy".split()
    },
    **{
        name: partial(shapes.rearranged, getattr(np.ndarray, name))
        for name in "reshape ravel flatten transpose swapaxes squeeze repeat".split()
    },
    "astype": shapes.astype,
}
