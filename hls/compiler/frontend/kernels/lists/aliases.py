"""Lists that the data chooses.

Where paths join with different lists, a new one stands for them. It has an identity, which is a number of the
circuit, so a change of one list can be passed on to each that may be the same.
"""

import ast
import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.deques import Deque
from hls.compiler.frontend.kernels.lists.filled import Filled, choose
from hls.compiler.frontend.kernels.lists.ram_list import RamList
from hls.compiler.frontend.kernels.memories import options_of
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.kernels.reader import KernelReader
from hls.compiler.frontend.reading.lists import Choice, ListObject
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.values import Mutable, Num, Row, Symbolic, Unusable, reachable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import Range

MOST_CASES = 64  # of the indices in one exchange of rows


class AliasReader(KernelReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._identities: dict[Mutable, Expr] = {}
        self._twins: dict[ListObject, dict[Path, Any]] = {}  # of the latest join: what each is on each path

    def _identity(self, value: Mutable) -> Expr:
        return self._identities.setdefault(value, ops.const(len(self._identities)))

    def _merge_stores(self, ends: list[Path]) -> dict[Any, Any]:
        outer, self._twins = self._twins, {}
        merged = super()._merge_stores(ends)
        for (a, of_a), (b, of_b) in itertools.combinations(self._twins.items(), 2):
            if b in a.rivals and of_a.keys() == of_b.keys():
                if not any(of_a[end] is of_b[end] or of_a[end] in of_b[end].rivals for end in of_a):
                    a.rivals.discard(b)  # as after an exchange
                    b.rivals.discard(a)
        self._twins = outer
        return merged

    def _merge(self, key: Any, values: list[Any], ends: list[Path], merged: dict[Any, Any]) -> Any:
        if all(value is values[0] for value in values):
            return values[0]
        values = list(map(self.lift, values))
        if isinstance(key, RamList) and all(isinstance(value, Filled) for value in values):
            return Filled(self._merge_numbers("count", [Num(value.count) for value in values], ends).expr, ())
        if all(type(value) in (Row, tuple) or (type(value) is Filled and value.is_tuple) for value in values):
            parts = [
                value if isinstance(value, Filled) else Filled.whole(self._as_row(value) or ())
                for value in values
            ]
            if any(not part.count.is_const or part.count is not parts[0].count for part in parts):
                return self._merge_filled(key, parts, ends, merged)
            values = [value.plain if isinstance(value, Filled) else value for value in values]
        are_lists = all(map(self._is_sequence, values))
        has_state = are_lists and any(getattr(value, "is_implicit", False) for value in values)
        result = None if has_state else super()._merge(key, values, ends, merged)
        if has_state or (are_lists and isinstance(result, Unusable)):
            return self._one_of(values, ends)
        if isinstance(result, ListObject) and not result.frozen:
            identities = [Num(self._identity(value)) for value in values]
            self._identities[result] = self._merge_numbers("which", identities, ends).expr
            self._twins[result] = dict(zip(ends, values, strict=True))
        return result

    def _is_sequence(self, value: Any) -> bool:
        if isinstance(value, Choice):
            return all(map(self._is_sequence, value.options))
        if isinstance(value, Symbolic):
            return isinstance(value, (Deque, RamList)) or (value.has_positions and not isinstance(value, Row))
        return type(value) in (list, range, bytes, np.ndarray)

    def _one_of(self, values: list[Any], ends: list[Path]) -> Choice:
        options: dict[int, tuple[int, Any]] = {}

        def position(value: Any) -> Expr:
            if isinstance(value, Choice):
                return ops.select(value.index, list(map(position, value.options)))
            return ops.const(options.setdefault(id(value), (len(options), value))[0])

        index = self._merge_numbers("which", [Num(position(value)) for value in values], ends).expr
        return Choice(index, tuple(option for _, option in options.values()))

    def _merge_filled(self, key: Any, parts: list[Filled], ends: list[Path], merged: dict[Any, Any]) -> Any:
        parts = [self._on(end, partial(part.narrowed, self)) for part, end in zip(parts, ends, strict=True)]
        count = self._merge_numbers("count", [Num(part.count) for part in parts], ends).expr
        places = []
        for n in range(count.range.hi):
            having = {end: part.places[n] for part, end in zip(parts, ends, strict=True) if part.places[n:]}
            places.append(self._merge(key, list(having.values()), list(having), merged))
        return Filled.of(count, places).plain

    def passed_on(self, changed: Mutable, contents: Any) -> dict[Mutable, Any]:
        if not (isinstance(changed, ListObject) and changed.rivals):
            return {}
        store, old = self.path.store, changed.contents(self)
        named = [value for key, value in store.items() if isinstance(key, tuple)]
        rivals = [
            each
            for each in reachable([*named, *self.iterating], store)
            if isinstance(each, ListObject) and each in changed.rivals and not each.frozen
            if isinstance(store.get(each), (Row, Filled))
        ]
        return {
            rival: self._followed(
                ops.eq(self._identity(changed), self._identity(rival)), old, contents, rival
            )
            for rival in rivals
        }

    def _followed(self, is_same: Expr, old: Any, new: Any, rival: Mutable) -> Any:
        own = rival.contents(self)
        if all(type(each) is Row and len(each.elements) == len(old.elements) for each in (old, new, own)):
            columns = zip(old.elements, new.elements, own.elements, strict=True)
            return Row(tuple(kept if a is b else choose(self, is_same, b, kept) for a, b, kept in columns))
        return choose(self, is_same, new, own)

    def _is(self, left: Any, right: Any) -> Expr:
        if all(isinstance(side, ListObject) and not side.frozen for side in (left, right)):
            if right in left.rivals:
                return ops.eq(self._identity(left), self._identity(right))
        return super()._is(left, right)

    # Rows that the data moves

    def select(self, index: Expr, elements: Any) -> Any:
        """One of several tuples is a tuple of choices."""
        if index.is_const or Row not in (types := set(map(type, elements))) or not types <= {Row, tuple}:
            return super().select(index, elements)
        rows = list(map(self.iterate, elements))
        if len(set(map(len, rows))) > 1:
            return super().select(index, elements)
        return Row(tuple(self.select(index, column) for column in zip(*rows, strict=True)))

    def replace_element(self, elements: list[Any], key: Any, value: Any) -> None:
        if self.is_number(value) and all(map(self.is_number, elements)):
            return super().replace_element(elements, key, value)
        index = self.position(key, len(elements))
        value = value if index.is_const else self.as_one(value)
        for n in range(index.range.lo, index.range.hi + 1):
            elements[n] = choose(self, ops.eq(index, ops.const(n)), value, elements[n])

    def as_one(self, value: Any) -> Any:
        """Choices among choices would multiply, so what a list keeps is merged."""
        if not isinstance(value, Choice) or self.is_number(value) or options_of(value)[0]:
            return value
        if all(isinstance(option, (ListObject, Row, Choice)) for option in value.options):
            return value.each(self, self.as_one)
        return value

    def read_Assign(self, node: ast.Assign) -> None:
        """Rows are exchanged for each value of the indices in turn, which shows that they stay distinct."""
        read: Callable[[], None] = partial(super().read_Assign, node)
        cases = 1
        for index in self._moving_indices(node.targets[0]):
            if (cases := cases * index.range.size) <= MOST_CASES:
                read = self._for_each_value(index, read)
        read()

    def _for_each_value(self, index: Expr, read: Callable[[], None]) -> Callable[[], None]:
        def among(values: Range) -> None:
            if values.size == 1:
                return read()
            middle = (values.lo + values.hi) // 2
            halves = Range(values.lo, middle), Range(middle + 1, values.hi)
            self.branch(ops.le(index, ops.const(middle)), lambda: among(halves[0]), lambda: among(halves[1]))

        return lambda: among(index.range)

    def _moving_indices(self, target: ast.expr) -> list[Expr]:
        found = {}
        for part in target.elts if isinstance(target, ast.Tuple) else ():
            match part:
                case ast.Subscript(ast.Name(rows), ast.Name(name)):
                    held, index = (self.path.store.get((self.scope.owner(n), n)) for n in (rows, name))
                    contents = self.path.store.get(held) if isinstance(held, ListObject) else None
                    if isinstance(index, Num) and isinstance(contents, Row):
                        if any(isinstance(row, ListObject) for row in contents.elements):
                            found[name] = self.number(index).expr
        return list(found.values())
