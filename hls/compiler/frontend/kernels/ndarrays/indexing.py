"""Subscripts of an array, read and assigned."""

import ast
import operator
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.memories import Words
from hls.compiler.frontend.kernels.ndarrays import dtypes, elementwise
from hls.compiler.frontend.kernels.ndarrays.arrays import Formula, Index, NdArray, View
from hls.compiler.frontend.kernels.ndarrays.buffers import Constants
from hls.compiler.frontend.kernels.ndarrays.dtypes import BOOL, OBJECT
from hls.compiler.frontend.kernels.ndarrays.loops import copied, stored, write
from hls.compiler.frontend.kernels.ndarrays.operands import as_array, as_result, is_array, with_shape
from hls.compiler.frontend.kernels.ndarrays.shapes import as_copy
from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.values import Num, Reader, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.linear import constant_gap
from hls.lang.numbers import Range
from hls.support.errors import HlsError


def parts_of(reader: Reader, key: Any) -> list[Any]:
    return reader.iterate(key) if reader.sequence_type(key) is tuple else [key]


def _on_data(reader: Reader, part: Any) -> bool:
    """Whether it is an array or a list of positions that the data gives."""
    return isinstance(part, Symbolic) and not reader.is_number(part) and _constant_list(reader, part) is None


def _constant_list(reader: Reader, part: Any) -> list[Any] | None:
    if not reader.sequence_type(part):
        return None
    elements = [reader.plain(each) for each in reader.iterate(part)]
    return None if any(isinstance(each, Symbolic) for each in elements) else elements


def _selected(reader: Reader, view: View, key: Any) -> tuple[View, bool]:
    """The elements that a subscript names, and whether NumPy gives them as a view.

    Where the data gives a position, NumPy is asked for the first, and the view is then moved.
    """
    parts, axis, moved = parts_of(reader, key), 0, ops.ZERO
    for place, part in enumerate(parts):
        part = parts[place] = reader.plain(part)
        if part is Ellipsis:
            axis += len(view.shape) - sum(each is not None for each in parts) + 1
        if part is None or part is Ellipsis:
            continue
        if axis >= len(view.shape):
            raise HlsError(f"this array has {len(view.shape)} dimensions, and the subscript has more")
        position = ops.ZERO
        if isinstance(part, slice):
            parts[place], position = _slice(reader, part, view.shape[axis])
        elif reader.is_number(part):
            if kinds.types_of(reader.number(part).kind) & kinds.TRUTHS:
                raise HlsError("NumPy takes a bool as a mask, and not as 0 or 1", hint="Take int() of it.")
            position, parts[place] = reader.position(part, view.shape[axis]), 0
            if position.is_const:
                position, parts[place] = ops.ZERO, position.detail
        elif _on_data(reader, part):
            hint = "Give the positions alone, as in table[positions], or take the elements one by one."
            raise HlsError("an array of the data is only a part of this subscript", hint=hint)
        elif isinstance(part, Symbolic):
            parts[place] = _constant_list(reader, part)
        if position is not ops.ZERO:
            stride = view.addresses.strides[axis] // view.addresses.itemsize
            moved = ops.add(moved, ops.mul(position, ops.const(stride)))
        is_mask = not isinstance(parts[place], slice) and np.asarray(parts[place]).dtype == bool
        axis += np.ndim(parts[place]) if is_mask else 1
    addresses = np.asarray(reader.native(operator.getitem, view.addresses, tuple(parts)))
    return view.rearranged(addresses, moved), np.may_share_memory(addresses, view.addresses)


def _slice(reader: Reader, part: slice, length: int) -> tuple[slice, Expr]:
    """A slice with constant bounds, and how far the data moves it."""
    if not any(isinstance(reader.plain(bound), Symbolic) for bound in (part.start, part.stop)):
        return reader.constant_slice(part), ops.ZERO
    bounds = (0 if part.start is None else part.start, length if part.stop is None else part.stop)
    start, stop = (reader.integer(bound, "a bound of a slice") for bound in bounds)
    step = 1 if part.step is None else reader.constant(part.step, "the step of a slice")
    count = constant_gap(stop, start)
    if not count or count < 0 or step < 1 or (start.range | stop.range) not in Range(0, length):
        raise HlsError(
            "the shape of this slice depends on the data",
            hint=f"Write a[i : i + n], with an i for which that lies within the {length} elements.",
        )
    return slice(0, count, step), start


def get_item(reader: Reader, array: NdArray, key: Any) -> Any:
    view = stored(reader, array)
    if reader.sequence_type(key) is not tuple and _on_data(reader, key):
        return _gathered(reader, view, as_array(reader, key))
    selected, is_view = _selected(reader, view, key)
    return selected if is_view and selected.shape else as_result(reader, as_copy(reader, selected))


def _gathered(reader: Reader, table: View, positions: NdArray) -> View:
    """It is stored at once, since a position out of range is a fault, and a fault happens once."""
    if positions.dtypes & (BOOL | OBJECT):
        hint = "Keep every element, as in np.where(mask, a, 0)."
        raise HlsError("the length of what a mask selects depends on the data", hint=hint)
    dimensions = len(positions.shape)

    def element(index: Index) -> Num:
        row = reader.position(positions.at(reader, index[:dimensions]), table.shape[0])
        return table.at(reader, (row, *index[dimensions:]))

    shape = (*positions.shape, *table.shape[1:])
    return copied(reader, Formula.over([table, positions], shape, table.dtypes, element))


def set_item(reader: Reader, view: View, key: Any, value: Any) -> None:
    if reader.sequence_type(key) is not tuple and _on_data(reader, key):
        mask = as_array(reader, key)
        if mask.dtypes != BOOL or mask.shape != view.shape or not reader.is_number(value):
            hint = "Write a[mask] = number, or a = np.where(mask, new, a), or assign in a loop."
            raise HlsError("the data chooses many places to assign to here", hint=hint)
        chosen = _as_stored(reader, value, view, may_fault=False)
        return assign(reader, view, elementwise.where(reader, mask, chosen, view))
    target, _ = _selected(reader, view, key)
    assign(reader, target, _as_stored(reader, value, view))


def _as_stored(reader: Reader, value: Any, target: View, may_fault: bool = True) -> NdArray:
    """An array is cast. A number that does not fit raises OverflowError."""
    held, width = target.dtypes, dtypes.narrowest(target.dtypes)
    if may_fault and reader.is_integral(value) and width and len(held) == 1 and held != BOOL:
        value = reader.fitting(reader.number(value), width, f"this overflows {dtypes.shown(held)}")
    return elementwise.converted(reader, as_array(reader, value), held, wraps=is_array(value))


def assign(reader: Reader, target: View, source: NdArray, reads_in_step: bool = False) -> None:
    """With `reads_in_step`, an element of the source needs no other element of the target than its own."""
    if isinstance(target.buffer, Constants):
        reader.refuse_outer_change()
    reader.note_written(target)
    if isinstance(target.buffer, Words) and target.buffer in source.buffers and not reads_in_step:
        source = copied(reader, source) if source.shape else source
    if not source.shape:
        number = source.at(reader, ())
        source = Formula((), source.dtypes, lambda index: number, frozenset())
    write(reader, target, with_shape(reader, source, target.shape))


def in_place(reader: Reader, op: type, target: View, result: NdArray, operand: Any) -> None:
    """`result` is that of the operator, which NumPy casts only within one kind of number."""
    casts = (np.can_cast(new, old, "same_kind") for new in result.dtypes for old in target.dtypes)
    if result.shape != target.shape or not all(casts):
        raise HlsError(
            f"NumPy cannot store this {dtypes.shown(result.dtypes)} of shape {result.shape} "
            f"in {dtypes.shown(target.dtypes)} of shape {target.shape}",
            hint="Write a = a + b, and not a += b.",
        )
    apart = op is not ast.MatMult and target.buffer not in as_array(reader, operand).buffers
    assign(reader, target, elementwise.converted(reader, result, target.dtypes), reads_in_step=apart)
