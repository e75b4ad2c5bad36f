"""Rows of arrays that have a type.

In Python, assigning a row replaces it, and whatever named the old one keeps that. Here a row is a place in
its array, so whatever names it gets a copy first.
"""

import ast
import functools
import math
from typing import Any

from hls.compiler.frontend.kernels import storage
from hls.compiler.frontend.kernels.arrays import RegisterArray, StateArray
from hls.compiler.frontend.kernels.carried_lists import only_in
from hls.compiler.frontend.kernels.grids import Grid
from hls.compiler.frontend.kernels.lists.filled import Filled
from hls.compiler.frontend.kernels.lists.functions import VaryingFunctions
from hls.compiler.frontend.kernels.lists.ram_list import RamList
from hls.compiler.frontend.kernels.memories import RamArray
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.kernels.standard_library import METHODS
from hls.compiler.frontend.kernels.wide_rams import WideRam, WideRow
from hls.compiler.frontend.reading.lists import Choice, ListObject
from hls.compiler.frontend.reading.values import Intrinsic, Row, Unusable, reachable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.linear import constant_gap
from hls.lang.numbers import ArrayType, Range, shape_of
from hls.lang.values import State
from hls.support.errors import HlsError

TAKE_A_COPY = "Take a copy of the row first, as in row = rows[i][:]."


class ListReader(VaryingFunctions):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._grids: dict[State, Grid] = {}

    def lift(self, value: Any) -> Any:
        held = super().lift(value)
        if isinstance(value, State) and isinstance(held, StateArray) and shape_of(value.kind)[1][1:]:
            return self._grids.setdefault(value, Grid(held, tuple(shape_of(value.kind)[1])))
        return held

    def get_attribute(self, owner: Any, name: str) -> Any:
        if (isinstance(owner, Grid) and name in METHODS) or (
            isinstance(owner, RamList) and name in ("index", "count")
        ):
            return Intrinsic(lambda *given, **named: self.call(METHODS[name], [owner, *given], named), owner)
        return super().get_attribute(owner, name)

    def bind(self, name: str, value: Any) -> None:
        """Around a rolled loop, a variable keeps its registers if nothing else leads to them."""
        key = (self.scope.owner(name), name)
        old = self.path.store.get(key)
        super().bind(name, value)
        if isinstance(old, Grid) and self.body is not self.top and not old.indices:
            store = self.path.store
            new = store[key]
            is_alike = isinstance(new, Grid) and (new.sizes, new.words.type) == (old.sizes, old.words.type)
            if is_alike and new is not value and only_in(self, {key}, old.words, store):
                old.words.replace(self, store.pop(new.words))
                store[key] = old

    def _merge(self, key: Any, values: list[Any], ends: Any, merged: dict[Any, Any]) -> Any:
        first = values[0]
        if all(isinstance(v, Grid) and not v.indices and not v.words.is_implicit for v in values):
            if len({(v.sizes, v.words.type) for v in values}) == 1 and len(set(values)) > 1:
                return Grid(super()._merge(key, [v.words for v in values], ends, merged), first.sizes)
        return super()._merge(key, values, ends, merged)

    def assign(self, target: ast.expr, value: Any) -> None:
        """Values that wait for their turn are in the store, where a change of their row finds them."""
        if not isinstance(target, (ast.Tuple, ast.List)) or not _has_rows(self, value):
            return super().assign(target, value)
        if any(isinstance(part, ast.Starred) for part in target.elts):
            return super().assign(target, value)
        values = self.iterate(value)
        if len(values) != len(target.elts):
            raise HlsError(f"{len(values)} values cannot be unpacked into {len(target.elts)} names")
        keys = [(target, f"value {n + 1}") for n in range(len(values))]
        for key, part, each in zip(keys, target.elts, values, strict=True):
            is_stored = key is not keys[0] and _is_row(each) and self._is_row_of_an_array(part)
            self.path.store[key] = self._copy_of(each) if is_stored else each
        for key, part in zip(keys, target.elts, strict=True):
            self.assign(part, self.usable(self.path.store.pop(key)))

    def _is_row_of_an_array(self, target: ast.expr) -> bool:
        root = target
        while isinstance(root, ast.Subscript):
            root = root.value
        return root is not target and isinstance(root, ast.Name) and _is_typed(self.visit(root))

    def _copy_of(self, row: Any) -> Any:
        if isinstance(row, WideRow):  # which comes in one load
            held = RegisterArray(f"{row.words.name}_row", row.words.declared.element)
            self.path.store[held] = Row(tuple(row.items(self)))
            return held
        scalar = row.words.type.element if isinstance(row, Grid) else row.words.element
        declared = functools.reduce(ArrayType, row.shape[::-1], scalar)
        return storage.typed_array(self, f"{row.words.name}_row", declared, row)

    def detached(self, container: Any, values: Any) -> Filled:
        filled = self.filled(values)
        if not _is_typed(container):
            return filled
        return Filled(filled.count, tuple(self._copy_of(x) if _is_row(x) else x for x in filled.places))

    def set_item(self, container: Any, key: Any, value: Any) -> None:
        container = self.usable(self.lift(container))
        is_array = isinstance(container, (Grid, RamArray)) and _is_typed(container)
        if not (is_array and container.shape[1:]) or self.sequence_type(key) is tuple:
            return super().set_item(container, key, value)
        if isinstance(key, slice):
            if self._moves(container, key) or isinstance(container, WideRam):
                return super().set_item(container, key, value)
            positions, rows = (
                range(container.shape[0])[self.constant_slice(key)],
                self.detached(container, value),
            )
            if len(rows.elements) != len(positions):
                raise HlsError(
                    f"'{container.words.name}' takes {len(positions)} rows here, and not {len(rows.places)}"
                )
            for position, row in zip(positions, rows.places, strict=True):
                self.set_item(container, position, row)
            return None
        if _is_row(value) or (isinstance(value, ListObject) and value.holders):
            self.note(f"a row of '{container.words.name}' is a copy; the undecorated function shares it")
        self._release(self.get_item(container, key), value)
        super().set_item(container, key, value)

    def _release(self, row: Any, new: Any) -> None:
        def may_be_in_it(other: Any) -> bool:
            if not (_is_row(other) and other.words is row.words and len(other.shape) <= len(row.shape)):
                return False
            gap, size = constant_gap(_offset(other), _offset(row)), math.prod(row.shape)
            apart = (_offset(other).range - _offset(row).range).overlap(Range.below(size)) is None
            return not apart and (gap is None or 0 <= gap < size)

        if any(map(may_be_in_it, reachable(self.iterating, {}))):
            raise HlsError("a row may be replaced in a loop over it", hint=TAKE_A_COPY)
        copy = None
        for key, value in list(self.path.store.items()):
            if not any(map(may_be_in_it, reachable([value], {}))):
                continue
            if (
                _is_row(value)
                and value.shape == row.shape
                and constant_gap(_offset(value), _offset(row)) == 0
            ):
                copy = copy or self._copy_of(row)
                self.path.store[key] = copy
            else:
                message = f"this may be a row of '{row.words.name}' that has been replaced since"
                self.path.store[key] = Unusable(HlsError(message, hint=TAKE_A_COPY))


def _is_typed(value: Any) -> bool:
    if isinstance(value, Choice):
        return all(map(_is_typed, value.options))
    return isinstance(value, (Grid, WideRow)) or (
        isinstance(value, RamArray) and value.words.element is not None
    )


def _is_row(value: Any) -> bool:
    if isinstance(value, WideRow):
        return True
    return _is_typed(value) and bool(getattr(value, "indices", None) or getattr(value, "is_row", False))


def _has_rows(reader: ListReader, value: Any) -> bool:
    parts = reader._as_row(value) or ()
    return any(isinstance(part, Grid) or _is_row(part) for part in parts)


def _offset(row: Any) -> Expr:
    """Of its first word."""
    if isinstance(row, WideRow):
        return ops.mul(row.index, ops.const(row.words.lanes))
    if isinstance(row, RamArray):
        return row.offset
    steps = [ops.mul(index, ops.const(math.prod(row.sizes[n + 1 :]))) for n, index in enumerate(row.indices)]
    return functools.reduce(ops.add, steps)
