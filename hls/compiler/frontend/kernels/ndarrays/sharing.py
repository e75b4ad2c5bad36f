"""Which arrays are written, and which may share their words.

An array is taken to be never written until the reading shows otherwise, and the kernel is then read again.
"""

import ast
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from hls.compiler.frontend.kernels.ndarrays import dtypes
from hls.compiler.frontend.kernels.ndarrays.arrays import View
from hls.compiler.frontend.kernels.ndarrays.buffers import Constants, Registers, changes_of
from hls.compiler.frontend.kernels.ndarrays.loops import copied, suits_a_ram
from hls.compiler.frontend.kernels.ndarrays.operands import as_array
from hls.compiler.frontend.kernels.plan import Plan, ReadAgain
from hls.compiler.frontend.kernels.reader import KernelReader
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.values import Num, Row, Symbolic, reachable
from hls.compiler.ir import ops
from hls.lang.numbers import Range
from hls.support.errors import HlsError, Location


class SharingReader(KernelReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._tables_by_content: dict[Any, Constants] = {}
        self._names: dict[int, tuple[np.ndarray, str]] = {}  # by the id of the array that owns the memory
        self._own_arrays: dict[
            int, tuple[np.ndarray, Location | None]
        ] = {}  # those that the function itself made
        self._unchanged: list[tuple[Any, int, Exception]] = []  # what to raise, if a buffer changes after all

    def on_data(self, value: Any) -> bool:
        """Whether it is, or holds, something that Python cannot work out now."""
        if isinstance(value, (ListObject, Row)) or type(value) is list:
            return any(map(self.on_data, self.iterate(value)))
        return isinstance(self.plain(value), Symbolic) and not self.is_iterator(value)

    # Constant arrays

    def read_Name(self, node: ast.Name) -> Any:
        value = super().read_Name(node)
        if type(value) is np.ndarray:
            self._names.setdefault(id(_owner(value)), (value, node.id))
        return value

    def constants_of(self, array: np.ndarray) -> Constants:
        name = self._names.get(id(_owner(array)), (array, "table"))[1]
        return self._tables_by_content.setdefault(
            (array.dtype, array.tobytes()), Constants(array.ravel(), name)
        )

    def evaluate(self, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        result = super().evaluate(function, *arguments, **keywords)
        if type(result) is np.ndarray and not result.ndim:
            return result[()]
        if type(result) is np.ndarray and any(isinstance(each, np.integer) for each in arguments):
            # NumPy's scalar was widened, and the undecorated function's array may have taken its type.
            plain = self.native(
                function, *arguments, **{k: v for k, v in keywords.items() if k != "reads_elements"}
            )
            if plain.dtype != result.dtype and np.array_equal(plain, result):
                view = copied(self, as_array(self, result))
                return replace(view, dtypes=view.dtypes | dtypes.named(plain.dtype))
        if type(result) is not np.ndarray or not _is_new(result, [*arguments, *keywords.values()]):
            return result
        if self.location in self.plan.written_arrays and result.dtype.kind in "biuO":
            return replace(copied(self, as_array(self, result)), order_is_known=result.flags.c_contiguous)
        self._own_arrays[id(_owner(result))] = (result, self.location)
        return result

    def refuse_constant_change(self, array: np.ndarray) -> NoReturn:
        """Unless the function made the array. Then it is read again, and the array gets a buffer."""
        dtypes.named(array.dtype)
        if made := self._own_arrays.get(id(_owner(array))):
            raise ReadAgain(replace(self.plan, written_arrays=self.plan.written_arrays | {made[1]}))
        raise HlsError(
            "this NumPy array is a constant table in a kernel",
            hint="Take its .copy(), or use a State for what lasts between calls.",
        )

    # Arrays of the data

    def note_written(self, target: View) -> None:
        buffer, plan = target.buffer, self.plan
        if not target.addresses.flags.writeable:
            raise HlsError("this array cannot be written", hint="Take its .copy().")
        if isinstance(buffer, Registers) and not target.offset.is_const and self.body is not self.top:
            is_long = suits_a_ram(self, len(buffer.contents(self).elements))
            if is_long and buffer.location and buffer.location not in plan.indexed_arrays:
                raise ReadAgain(replace(plan, indexed_arrays=plan.indexed_arrays | {buffer.location}))

    def fitting(self, number: Num, limits: Range, reason: str) -> Num:
        if number.expr.range.overlap(limits) is None:
            self._always_raises(reason)
        self._fault_outside(number.expr, limits, reason)
        return Num(ops.assume(number.expr, limits))

    def may_borrow(self, view: View) -> bool:
        """Whether a RAM can stand for its own copy, since neither is written from here on."""
        plan = self.plan
        if self.location in plan.written_arrays:
            return False
        again = ReadAgain(replace(plan, written_arrays=plan.written_arrays | {self.location}))
        self._unchanged.append((view.buffer, changes_of(view.buffer), again))
        return True

    def perhaps_a_view(self, view: View, source: Any) -> View:
        """NumPy may share its words with the source or copy them, which shows only if either is written."""
        held = [each for each in reachable([source], self.path.store) if hasattr(each, "changes")]
        self.keep_unchanged([view.buffer, *held], "this may be a view of an array or a copy of it")
        return view

    def keep_unchanged(self, buffers: Iterable[Any], reason: str) -> None:
        error = HlsError(f"{reason}, and one of the two is changed later", self.location, "Take its .copy().")
        self._unchanged += [(buffer, changes_of(buffer), error) for buffer in buffers]

    def check_arrays(self) -> None:
        """Once all is read."""
        broken = [error for buffer, changes, error in self._unchanged if changes_of(buffer) != changes]
        if broken:
            raise next((error for error in broken if isinstance(error, ReadAgain)), broken[0])


def _owner(array: np.ndarray) -> np.ndarray:
    return _owner(array.base) if isinstance(array.base, np.ndarray) else array


def _is_new(result: np.ndarray, given: Iterable[Any]) -> bool:
    """Whether no argument, and nothing in one, has its memory."""
    for value in given:
        if isinstance(value, np.ndarray) and np.may_share_memory(result, value):
            return False
        if isinstance(value, (list, tuple)) and not _is_new(result, value):
            return False
        if not (isinstance(value, (np.ndarray, list, tuple, type, np.dtype, range)) or np.isscalar(value)):
            return value is None and _is_new(result, [each for each in given if each is not None])
    return True
