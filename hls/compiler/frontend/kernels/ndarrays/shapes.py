"""Making arrays, joining them, and moving their elements about."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.memories import Words
from hls.compiler.frontend.kernels.ndarrays import dtypes
from hls.compiler.frontend.kernels.ndarrays.arrays import Formula, NdArray, Shape, View
from hls.compiler.frontend.kernels.ndarrays.elementwise import converted
from hls.compiler.frontend.kernels.ndarrays.loops import copied, stored
from hls.compiler.frontend.kernels.ndarrays.operands import as_array, is_array, joined, with_shape
from hls.compiler.frontend.reading.values import Num, Reader, Symbolic
from hls.compiler.ir import ops
from hls.support.errors import HlsError


def constant(reader: Reader, value: Any) -> Any:
    """A shape, an axis or the like, as Python's own object."""
    if isinstance(value, Symbolic) and reader.sequence_type(value):
        return tuple(constant(reader, each) for each in reader.iterate(value))
    if isinstance(value := reader.plain(value), Symbolic):
        raise HlsError(
            "this shape or position depends on the data", hint="Keep it constant, and index the array."
        )
    return value


def axes_of(reader: Reader, array: NdArray, axis: Any) -> list[int]:
    axis, dimensions = constant(reader, axis), range(len(array.shape))
    reader.native(np.sum, np.zeros([1] * len(dimensions)), axis)  # refuses one that is not there
    if axis is None or not dimensions:
        return list(dimensions)
    return sorted(dimensions[n] for n in np.atleast_1d(axis))


def as_copy(reader: Reader, array: NdArray) -> NdArray:
    """It gets a buffer of its own, if it outlasts the expression."""
    return Formula.over([array], array.shape, array.dtypes, lambda index: array.at(reader, index), work=0)


def flattened(reader: Reader, array: NdArray) -> View:
    view = stored(reader, array)
    return view.rearranged(view.addresses.ravel())


def sliced(reader: Reader, array: NdArray, axis: int, part: slice) -> View:
    view = stored(reader, array)
    return view.rearranged(view.addresses[(*[slice(None)] * axis, part)])


def rearranged(
    function: Callable[..., Any], reader: Reader, a: Any, *arguments: Any, **keywords: Any
) -> NdArray:
    """NumPy does it to the addresses, and so also decides whether it is a view or a copy."""
    view = stored(reader, as_array(reader, a))
    given = [constant(reader, each) for each in arguments]
    named = {name: constant(reader, each) for name, each in keywords.items()}
    if any(isinstance(each, str) and each.upper() != "C" for each in (*given, *named.values())):
        raise HlsError("only the order 'C', row by row, has a circuit", hint="Take .T of the array.")
    addresses = np.asarray(reader.native(function, view.addresses, *given, **named))
    moved = view.rearranged(addresses)
    is_view = np.may_share_memory(addresses, view.addresses)
    depends_on_order = not view.order_is_known and function in RESHAPING
    if depends_on_order or (is_view and not isinstance(a, NdArray)):
        return reader.perhaps_a_view(moved, a)
    return moved if is_view else as_copy(reader, moved)


RESHAPING = (np.reshape, np.ravel, np.ndarray.reshape, np.ndarray.ravel)
REARRANGING = (
    *(
        np.reshape,
        np.ravel,
        np.transpose,
        np.swapaxes,
        np.squeeze,
        np.expand_dims,
        np.flip,
        np.fliplr,
        np.flipud,
    ),
    *(np.rot90, np.roll, np.tile, np.repeat),
)


def array(reader: Reader, object: Any, dtype: Any = None) -> NdArray:
    source = as_array(reader, object)
    held = dtypes.strong(source.dtypes) if dtype is None else dtypes.named(dtype)
    if held == source.dtypes and isinstance(source, View) and isinstance(source.buffer, Words):
        if reader.may_borrow(source):
            return source
    made = converted(reader, source, held, wraps=is_array(object))
    if len(made.shape) < 2 or is_array(object):
        return made
    return replace(copied(reader, made), order_is_known=True)


def asarray(reader: Reader, a: Any, dtype: Any = None) -> Any:
    if not is_array(a):
        return array(reader, a, dtype)
    held = as_array(reader, a).dtypes
    if dtype is not None and len(held) > 1:
        raise HlsError("whether this copies the array depends on its type", hint="Write .astype().")
    return a if dtype is None or dtypes.named(dtype) == held else array(reader, a, dtype)


def astype(reader: Reader, a: Any, dtype: Any) -> NdArray:
    return converted(reader, as_array(reader, a), dtypes.named(dtype))


def full(reader: Reader, shape: Any, fill_value: Any, dtype: Any = None) -> NdArray:
    sizes = reader.native(np.broadcast_shapes, constant(reader, shape))
    return with_shape(reader, as_copy(reader, array(reader, fill_value, dtype)), sizes)


def full_like(reader: Reader, a: Any, fill_value: Any, dtype: Any = None) -> NdArray:
    like = as_array(reader, a)
    held = dtypes.strong(like.dtypes) if dtype is None else dtypes.named(dtype)
    return with_shape(reader, converted(reader, as_array(reader, fill_value), held, wraps=False), like.shape)


def _join(reader: Reader, parts: list[NdArray], axis: Any) -> NdArray:
    axis = reader.constant(axis, "the axis")
    reader.native(np.concatenate, [np.zeros(part.shape, bool) for part in parts], axis)  # checks the shapes
    return as_copy(reader, joined(reader, parts, axis % len(parts[0].shape)))


def _reshaped(reader: Reader, function: Callable[..., Any], value: Any) -> View:
    view = stored(reader, as_array(reader, value))
    return replace(
        view.rearranged(reader.native(function, view.addresses)), dtypes=dtypes.strong(view.dtypes)
    )


def concatenate(reader: Reader, arrays: Any, /, axis: Any = 0) -> NdArray:
    parts = [as_array(reader, each) for each in reader.iterate(arrays)]
    if axis is None:
        return _join(reader, [_reshaped(reader, np.ravel, part) for part in parts], 0)
    return _join(reader, parts, axis)


def append(reader: Reader, arr: Any, values: Any, axis: Any = None) -> NdArray:
    return concatenate(reader, reader.new_list([as_array(reader, arr), as_array(reader, values)]), axis)


def stack(reader: Reader, arrays: Any, axis: Any = 0) -> NdArray:
    axis = reader.constant(axis, "the axis")
    parts = [
        _reshaped(reader, lambda part: np.expand_dims(part, axis), each) for each in reader.iterate(arrays)
    ]
    return _join(reader, list(parts), axis)


def hstack(reader: Reader, tup: Any) -> NdArray:
    parts: list[NdArray] = [_reshaped(reader, np.atleast_1d, each) for each in reader.iterate(tup)]
    return _join(reader, parts, int(bool(parts and parts[0].shape[1:])))


def vstack(reader: Reader, tup: Any) -> NdArray:
    return _join(reader, [_reshaped(reader, np.atleast_2d, each) for each in reader.iterate(tup)], 0)


def pad(reader: Reader, array: Any, pad_width: Any, mode: Any = "constant") -> NdArray:
    source, widths = as_array(reader, array), constant(reader, pad_width)
    if mode in ("edge", "reflect", "symmetric", "wrap"):
        return rearranged(lambda addresses: np.pad(addresses, widths, mode), reader, source)
    if mode != "constant":
        raise HlsError(
            f"the mode {mode!r} has no circuit", hint="Pad with zeros, or with the array's own elements."
        )
    reader.native(np.pad, np.zeros([1] * len(source.shape), bool), widths)

    def zeros(shape: Shape) -> NdArray:
        return Formula(shape, dtypes.strong(source.dtypes), lambda index: Num(ops.ZERO), frozenset())

    for axis, sides in zip(itertools.count(), np.broadcast_to(widths, (len(source.shape), 2)).tolist()):
        before, after = (zeros((*source.shape[:axis], n, *source.shape[axis + 1 :])) for n in sides)
        source = joined(reader, [before, source, after], axis)
    return as_copy(reader, source)
