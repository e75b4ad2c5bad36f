"""The reader's dialect for NumPy: which operators, calls and subscripts are those of arrays."""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np

from hls.compiler.frontend.kernels.memories import FEWEST_COPIED, RamArray, Words
from hls.compiler.frontend.kernels.ndarrays import elementwise, indexing, reductions
from hls.compiler.frontend.kernels.ndarrays.arguments import ArgumentReader
from hls.compiler.frontend.kernels.ndarrays.arrays import Formula, NdArray, View
from hls.compiler.frontend.kernels.ndarrays.carried import NeedsBuffer, carry_arrays, merged_arrays
from hls.compiler.frontend.kernels.ndarrays.functions import FUNCTIONS, METHODS
from hls.compiler.frontend.kernels.ndarrays.loops import copied, in_ram, stored
from hls.compiler.frontend.kernels.ndarrays.operands import as_array, as_result, is_array
from hls.compiler.frontend.kernels.ndarrays.shapes import flattened
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.operations import COMPARISONS, UNARY
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.pure_calls import is_hashable
from hls.compiler.frontend.reading.values import Intrinsic, Row, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.array_operators import SCALAR_METHODS
from hls.support.errors import HlsError

FUSING = (ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, ast.Attribute)  # these use their parts at once


@dataclass(frozen=True, eq=False)
class ArrayMethod(Intrinsic):
    """Its arguments may be formulas."""


class ArrayReader(ArgumentReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._fused: set[ast.AST] = set()
        self._targets: dict[ast.AST, str] = {}

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, FUSING):
            self._fused.update(ast.iter_child_nodes(node))
        elif isinstance(node, ast.AugAssign):
            self._fused.add(node.value)
        elif isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
            self._targets[node.value] = node.targets[0].id
        value = super().visit(node)
        if not isinstance(value, Formula) or node in self._fused:
            return value
        try:
            return copied(self, value, self._targets.get(node, "array"))
        except HlsError as error:
            error.location = error.location or self.location_of(node)
            raise

    def _is_numpys(self, *operands: Any) -> bool:
        """Whether an operator is NumPy's, and needs a circuit."""
        return any(map(is_array, operands)) and any(isinstance(each, Symbolic) for each in operands)

    # Operators

    def binary(self, op: type, left: Any, right: Any) -> Any:
        if not (self._is_numpys(left, right) or self.means_arrays(op, left, right)):
            return super().binary(op, left, right)
        apply = reductions.matmul if op is ast.MatMult else partial(elementwise.binary, op)
        return as_result(self, apply(self, left, right))

    def compare(self, op: type, left: Any, right: Any) -> Any:
        if op in COMPARISONS and (self._is_numpys(left, right) or self.means_arrays(op, left, right)):
            return elementwise.compare(op, self, left, right)
        if op in (ast.In, ast.NotIn) and isinstance(right, NdArray):
            found = reductions.any_or_all(False, self, elementwise.compare(ast.Eq, self, right, left))
            return self.call(bool if op is ast.In else np.logical_not, [as_result(self, found)], {})
        if op in (ast.Is, ast.IsNot) and any(isinstance(side, NdArray) for side in (left, right)):
            if left is not None and right is not None:
                raise HlsError("'is' compares objects, and not values", hint="Write == or !=.")
        return super().compare(op, left, right)

    def unary(self, op: type, value: Any) -> Any:
        if self._is_numpys(value) or self.is_argument(value):
            return elementwise.unary(UNARY[op][1], self, value)
        return super().unary(op, value)

    def in_place(self, op: type, target: Any, value: Any) -> Any:
        if type(target) is np.ndarray:
            self.refuse_constant_change(target)
        if isinstance(target, View):
            indexing.in_place(self, op, target, as_array(self, self.binary(op, target, value)), value)
            return target
        if self.is_argument(target) and (is_array(value) or self.means_arrays(op, target, value)):
            hint = "Write x = np.array(x) first."
            raise HlsError("an array would be changed in place here, and a list would not", hint=hint)
        if is_array(value) and not is_array(target):
            return self.binary(op, target, value)  # NumPy's operator comes before a list's own +=
        return super().in_place(op, target, value)

    def truth(self, value: Any) -> Expr:
        if not isinstance(value, NdArray):
            return super().truth(value)
        if value.count != 1:
            raise HlsError(
                "an array of several elements is neither true nor false", hint="Take .any() or .all()."
            )
        return ops.truth(value.at(self, (ops.ZERO,) * len(value.shape)).expr)

    def sequence_type(self, value: Any) -> type | None:
        return None if isinstance(value, NdArray) else super().sequence_type(value)

    # Calls and attributes

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        given = [*arguments, *keywords.values()]
        if isinstance(function, ArrayMethod):
            return super().call(function, arguments, keywords)
        if function is abs and len(given) == 1 and (self._is_numpys(*given) or self.is_argument(*given)):
            function = np.abs
        owner = getattr(function, "__self__", None)
        if type(owner) is np.ndarray and (name := function.__name__) in METHODS:
            if any(map(self.on_data, given)):
                return self._apply(METHODS[name], owner, *arguments, **keywords)
        if is_hashable(function) and _is_from_numpy(function) and any(map(self.on_data, given)):
            if function in (np.shape, np.ndim, np.size) and len(given) == 1:
                return self.get_attribute(as_array(self, *given), function.__name__)
            if function not in FUNCTIONS:
                self.refuse_numpy(f"{function.__name__}()")
            return self._apply(FUNCTIONS[function], *arguments, **keywords)
        arguments = [copied(self, each) if isinstance(each, Formula) else each for each in arguments]
        return super().call(function, arguments, keywords)

    def _apply(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        result = self._checked_call(partial(function, self), list(arguments), keywords)
        return as_result(self, result) if isinstance(result, NdArray) else result

    @staticmethod
    def refuse_numpy(what: str) -> NoReturn:
        raise HlsError(
            f"NumPy's {what} has no circuit, so it takes only constants",
            hint="Write it with sums, products and np.where, or look it up in a table made outside. "
            "For a mean, write a.sum() // n.",
        )

    def get_attribute(self, owner: Any, name: str) -> Any:
        is_numpys = isinstance(owner, NdArray) or (self.is_argument(owner) and not hasattr(list, name))
        is_numpys |= isinstance(owner, Choice) and is_array(owner) and self.on_data(list(owner.options))
        if name in SCALAR_METHODS and self.is_integral(owner) and kinds.is_numpy(self.number(owner).kind):
            is_numpys = True
        if not (is_numpys and hasattr(np.ndarray, name)):
            return super().get_attribute(owner, name)
        array = as_array(self, owner)
        if name in METHODS:
            return ArrayMethod(partial(self._apply, METHODS[name], owner), owner)
        if name == "T":
            return self._apply(METHODS["transpose"], owner)
        if name == "tolist":
            return Intrinsic(partial(self.as_list, array), owner)
        if name == "item" and array.count == 1:
            return Intrinsic(lambda: self.get_item(self.as_list(flattened(self, array)), 0), owner)
        if name == "dtype" and len(array.dtypes) == 1:
            return np.dtype(next(iter(array.dtypes)))
        sizes = {"shape": array.shape, "ndim": len(array.shape), "size": array.count}
        return sizes[name] if name in sizes else self.refuse_numpy(f".{name}")

    def as_list(self, array: NdArray) -> Any:
        if array.shape:
            rows = self.iterate(stored(self, array))
            return self.new_list([self.as_list(as_array(self, row)) for row in rows])
        number = array.at(self, ())
        if np.bool_ in array.dtypes:
            return self.result(
                number.expr, kinds.BOOL if len(array.dtypes) == 1 else kinds.integer_kind([bool, int])
            )
        return self.result(number.expr, number.kind)

    # Subscripts

    def get_item(self, container: Any, key: Any) -> Any:
        if isinstance(container, NdArray):
            return indexing.get_item(self, container, key)
        if type(container) is np.ndarray or (isinstance(container, Choice) and is_array(container)):
            if self._needs_a_view(container, key):
                return indexing.get_item(self, as_array(self, container), key)
        elif self.is_argument(container) and (is_array(key) or self.sequence_type(key) is tuple):
            parts = indexing.parts_of(self, key)
            if not all(map(self.is_number, parts)):
                picked = indexing.get_item(self, as_array(self, container), key)
                return self.perhaps_a_view(picked, container) if isinstance(picked, View) else picked
            for part in parts:
                container = self.get_item(container, part)
            return container
        return super().get_item(container, key)

    def _needs_a_view(self, table: Any, key: Any) -> bool:
        """For a constant table: an array of positions, or a slice that the data moves."""
        parts = indexing.parts_of(self, key)
        bounds = [bound for part in parts if isinstance(part, slice) for bound in (part.start, part.stop)]
        lists = [part for part in parts if isinstance(part, Symbolic) and not self.is_number(part)]
        return type(table) is np.ndarray and (bool(lists) or any(map(self.on_data, bounds)))

    def set_item(self, container: Any, key: Any, value: Any) -> None:
        if type(container) is np.ndarray:
            self.refuse_constant_change(container)
        if isinstance(container, View):
            return indexing.set_item(self, container, key, value)
        if self.is_argument(container) and self.sequence_type(key) is tuple:
            *rows, key = self.iterate(key)
            if not all(map(self.is_number, (*rows, key))):
                raise HlsError(
                    "a list takes an index for each dimension here", hint="Write x = np.array(x) first."
                )
            for row in rows:
                container = self.get_item(container, row)
        super().set_item(container, key, value)

    # Branches, loops and results

    def _merge(self, key: Any, values: list[Any], ends: list[Path], merged: dict[Any, Any]) -> Any:
        if all(map(is_array, values)) and any(value is not values[0] for value in values):
            if any(map(self.on_data, values)):
                return merged_arrays(self, key, values, ends, merged)
            return Choice(self._merge_numbers("which", list(range(len(values))), ends).expr, tuple(values))
        return super()._merge(key, values, ends, merged)

    def carry_arrays(self, head: dict[Any, Any]) -> None:
        carry_arrays(self, head)

    def build_loop(self, form: Any) -> None:
        while True:
            undo = self.checkpoint()
            try:
                return super().build_loop(form)
            except NeedsBuffer as needs:
                undo()
                needs.provide(self)

    def returned_value(self, value: Any) -> Any:
        """A long array leaves a kernel that streams as a Memory does."""
        if isinstance(value, Row) and any(map(is_array, value.elements)):
            return Row(tuple(map(self.returned_value, value.elements)))
        if not (self.findings.is_streaming and is_array(value) and self.on_data(value)):
            return value
        if (array := as_array(self, value)).count < FEWEST_COPIED:
            return value
        is_memory = (
            isinstance(array, View) and isinstance(array.buffer, Words) and array.buffer.array.must_be_ram
        )
        view: Any = array if is_memory and array.is_whole else in_ram(self, array, "result")  # type: ignore[attr-defined]
        return RamArray(view.buffer, array.shape)


def _is_from_numpy(function: Any) -> bool:
    return isinstance(function, np.ufunc) or (getattr(function, "__module__", None) or "").startswith("numpy")
