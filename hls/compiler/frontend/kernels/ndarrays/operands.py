"""From whatever NumPy takes for an array to one, and from an element back to a scalar."""

from dataclasses import replace
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.fixed_point import any_scaled, kind_of
from hls.compiler.frontend.kernels.memories import RamArray
from hls.compiler.frontend.kernels.ndarrays import dtypes
from hls.compiler.frontend.kernels.ndarrays.arrays import Formula, Index, NdArray, Shape, View
from hls.compiler.frontend.kernels.ndarrays.buffers import Registers
from hls.compiler.frontend.kernels.ndarrays.loops import any_element, check_unchanged, reusable
from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.values import Num, Reader, Symbolic
from hls.compiler.ir import ops
from hls.lang.numbers import Range
from hls.support.errors import HlsError


def is_array(value: Any) -> bool:
    if isinstance(value, Choice):
        return all(map(is_array, value.options))
    return isinstance(value, NdArray) or (type(value) is np.ndarray and value.ndim > 0)


def as_array(reader: Reader, value: Any) -> NdArray:
    """For reading at once. It may share the words of a list, which NumPy would copy."""
    value = reader.usable(reader.lift(value))
    reader.findings.uses_numpy = True
    if isinstance(value, NdArray):
        check_unchanged(value)
        return value
    if type(value) is np.ndarray:
        return _of_constants(reader, value)
    if reader.is_number(value):
        number = reader.number(value)
        return Formula((), dtypes.of_scalar(number), lambda index: as_element(number), frozenset())
    if isinstance(value, RamArray) and value.words.array.is_wide:
        hint = "Take a row of it, or declare it as Memory[T, rows, columns]."
        raise HlsError(f"NumPy takes '{value.words.name}' one row at a time", hint=hint)
    if isinstance(value, RamArray):
        words = value.words
        like = words.contents(reader) if words.element is None else Num(ops.ZERO, kind_of(words.element))
        held = dtypes.strong(dtypes.of_scalar(reader.number(like)))
        return _within_int64(reader, View.of(words, value.shape, held, offset=value.offset))
    if isinstance(value, Choice) and (is_array(value) or all(isinstance(o, RamArray) for o in value.options)):
        return _of_choice(reader, value)
    if reader.is_iterator(value) or reader.table_length(value) is None or isinstance(value, (str, bytes)):
        what = value.description if isinstance(value, Symbolic) else f"a {type(value).__name__}"
        if isinstance(value, (float, np.floating)):
            dtypes.named(float)
        raise HlsError(f"NumPy makes no array of numbers of {what}", hint="Give it a list of a fixed length.")
    if not isinstance(value, Symbolic) and reader.is_sealed(value):
        return _of_constants(reader, reader.native(np.array, value))
    return _of_sequence(reader, reader.iterate(value))


def _of_constants(reader: Reader, array: np.ndarray) -> View:
    return View.of(reader.constants_of(array), array.shape, dtypes.named(array.dtype))


def _of_choice(reader: Reader, choice: Choice) -> NdArray:
    options = choice.options
    if all(
        type(o) is np.ndarray and (o.shape, o.dtype) == (options[0].shape, options[0].dtype) for o in options
    ):
        table = _of_constants(reader, np.stack(options))
        return table.rearranged(table.addresses[0], ops.mul(choice.index, ops.const(options[0].size)))
    arrays = [as_array(reader, option) for option in options]
    if len({array.shape for array in arrays}) > 1:
        raise HlsError("the data chooses among arrays of different shapes", hint="Pad them to one.")

    def element(index: Index) -> Num:
        return reader.number(reader.select(choice.index, [array.at(reader, index) for array in arrays]))

    return Formula.over(arrays, arrays[0].shape, frozenset().union(*(a.dtypes for a in arrays)), element)


def _of_sequence(reader: Reader, elements: list[Any]) -> NdArray:
    if not elements:
        dtypes.named(float)  # which an empty list becomes
    if all(map(reader.is_number, elements)):
        numbers = [reader.number(element) for element in elements]
        held = dtypes.promoted({dtypes.strong(dtypes.of_scalar(number)) for number in numbers})
        view = View.of(Registers.of(reader, list(map(as_element, numbers))), (len(numbers),), held)
        return _within_int64(reader, view)
    rows = [as_array(reader, element) for element in elements]
    if len({row.shape for row in rows}) > 1:
        raise HlsError(
            "the rows of this list have different lengths, so it is no array", hint="Pad them to one."
        )
    return joined(reader, [with_shape(reader, row, (1, *row.shape)) for row in rows], 0)


def _within_int64(reader: Reader, view: View) -> View:
    if view.dtypes != dtypes.OBJECT and (values := any_element(reader, view).expr.range).signed_bits > 64:
        hint = "Narrow them with wrap() or saturate()."
        raise HlsError(
            f"these numbers can be {values}, so NumPy's type for them depends on the data", hint=hint
        )
    return view


def as_element(number: Num) -> Num:
    """An array's type is its own, and no longer that of each number."""
    return number if any_scaled(number) else Num(number.expr)


def as_scalar(reader: Reader, number: Num, held: dtypes.Dtypes) -> Any:
    if any_scaled(number):
        return number
    return reader.result(number.expr, kinds.integer_kind(int if cls is np.object_ else cls for cls in held))


def as_result(reader: Reader, array: NdArray) -> Any:
    return array if array.shape else as_scalar(reader, array.at(reader, ()), dtypes.strong(array.dtypes))


def with_shape(reader: Reader, array: NdArray, shape: Shape) -> NdArray:
    """Broadcast, as NumPy does it."""
    if array.shape == shape:
        return array
    if array.count < np.prod(shape) and array.shape:
        array = reusable(reader, array)
    reader.native(np.broadcast_to, np.zeros(array.shape, bool), shape)
    if isinstance(array, View):
        return array.rearranged(np.broadcast_to(array.addresses, shape))

    def element(index: Index) -> Num:
        own = index[len(shape) - len(array.shape) :]
        return array.at(
            reader, tuple(ops.ZERO if n == 1 else part for part, n in zip(own, array.shape, strict=True))
        )

    return Formula.over([array], shape, array.dtypes, element, work=0)


def joined(reader: Reader, parts: list[NdArray], axis: int) -> NdArray:
    """They have one shape, but along the axis."""
    held = dtypes.promoted({dtypes.strong(part.dtypes) for part in parts})
    parts = [part for part in parts if part.shape[axis]] or parts[:1]
    starts = np.cumsum([0, *(part.shape[axis] for part in parts)]).tolist()
    shape = (*parts[0].shape[:axis], starts[-1], *parts[0].shape[axis + 1 :])
    if all(
        isinstance(part, View) and isinstance(part.buffer, Registers) and part.offset.is_const
        for part in parts
    ):
        return _joined_registers(reader, parts, axis, held)  # type: ignore[arg-type]

    def element(index: Index, first: int = 0, stop: int = len(parts)) -> Num:
        position = reader.path.facts.narrow(index[axis])
        if stop - first == 1:
            within = ops.sub(position, ops.const(starts[first]))
            within = ops.assume(within, Range.below(parts[first].shape[axis]))
            return parts[first].at(reader, (*index[:axis], within, *index[axis + 1 :]))
        middle = (first + stop) // 2
        sides = lambda: element(index, first, middle), lambda: element(index, middle, stop)
        return reader.number(reader.branch(ops.lt(position, ops.const(starts[middle])), *sides))

    return replace(Formula.over(parts, shape, held, element), work=max(part.work for part in parts))


def _joined_registers(reader: Reader, parts: list[View], axis: int, held: dtypes.Dtypes) -> View:
    numbers: list[Num] = []
    addresses = []
    for part in parts:
        addresses.append(part.addresses + part.offset.detail + len(numbers))
        numbers += part.buffer.contents(reader).elements  # type: ignore[union-attr]
    order = np.concatenate(addresses, axis)
    return View.of(Registers.of(reader, [numbers[n] for n in order.flat]), order.shape, held)
