"""Indexing, operators and methods of lists whose length depends on the data, or comes to."""

import ast
from collections.abc import Callable
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels.lists.aliases import AliasReader
from hls.compiler.frontend.kernels.lists.filled import Filled, check_room, choose
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.reading.constants import has_positions
from hls.compiler.frontend.reading.kinds import BOOL
from hls.compiler.frontend.reading.lists import METHODS, Choice, ListObject
from hls.compiler.frontend.reading.operations import COMPARISONS
from hls.compiler.frontend.reading.values import Intrinsic, LengthVaries, Num, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import Range
from hls.support.errors import HlsError


class FilledReader(AliasReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.functions[len] = partial(_len, self.functions[len])

    def usable(self, value: Any) -> Any:
        return value.narrowed(self).plain if type(value) is Filled else super().usable(value)

    def is_filled(self, value: Any) -> bool:
        """Whether it is a list or a tuple whose length depends on the data."""
        if isinstance(value, Choice):
            if not all(self._is_table(option) for option in value.options):
                return False
            return any(map(self.is_filled, value.options)) or len(set(map(self.length, value.options))) > 1
        if type(value) is ListObject:
            value = self.path.store.get(value)
        return type(value) is Filled and type(self.usable(value)) is Filled

    def _is_table(self, value: Any) -> bool:
        if isinstance(value, Choice):
            return all(map(self._is_table, value.options))
        if isinstance(value, Symbolic):
            return value.has_positions
        return has_positions(value) and not self.runs_own_code(value)

    def filled(self, value: Any) -> Filled:
        """The elements of anything that has some."""
        if not self.is_filled(value):
            return self.collected(value)
        if isinstance(value, Choice):
            return self.filled(value.each(self, lambda option: Filled.of(*self._parts(option)).plain))
        return value.contents(self) if isinstance(value, ListObject) else value.narrowed(self)

    def _parts(self, value: Any) -> tuple[Expr, tuple[Any, ...]]:
        filled = self.filled(value)
        return filled.count, filled.places

    def collected(self, values: Any) -> Filled:
        raise NotImplementedError

    def made(self, cls: type | None, filled: Filled) -> Any:
        if cls is not list:
            return Filled(filled.count, filled.places, is_tuple=cls is tuple).plain
        made = self.new_list(list(filled.places))
        self.path.store[made] = Filled(filled.count, filled.places).plain
        return made

    def refill(self, target: ListObject, filled: Filled) -> None:
        target.replace(self, Filled(filled.count, tuple(map(target.holds, filled.places))).plain)

    def either_way(self, usual: Callable[[], Any], varying: Callable[[], Any]) -> Any:
        """The second is read only where the first meets a length that depends on the data."""
        undo = self.checkpoint()
        try:
            return usual()
        except LengthVaries:
            undo()
        return varying()

    def size(self, value: Any) -> Expr:
        return self.number(self.functions[len](self, value)).expr

    def sequence_type(self, value: Any) -> type | None:
        return (tuple if value.is_tuple else None) if type(value) is Filled else super().sequence_type(value)

    def table_length(self, value: Any) -> int | None:
        return None if self.is_filled(value) else super().table_length(value)

    def truth(self, value: Any) -> Expr:
        if isinstance(value, Choice) or not self.is_filled(value):
            return super().truth(value)
        if not self.sequence_type(value):
            raise HlsError("the truth of a slice of this table is not known", hint="Test its len().")
        return self.truth(Num(self.size(value)))

    # Subscripts

    def place_of(self, key: Any, count: Expr) -> Expr:
        """An index among so many elements, as `position` is among a constant number."""
        index = self.integer(key, "an index")
        if index.range.hi >= 0:
            self.fault_if(ops.le(count, index), "an index out of range")
        if index.range.lo < 0:
            self.fault_if(ops.lt(count, ops.neg(index)), "an index out of range")
        if not count.range.hi:
            self.fault_if(ops.ONE, "an index out of range")
        index, count = map(self.path.facts.narrow, (index, count))
        place = ops.mux(ops.lt(index, ops.ZERO), ops.add(count, index), index)
        return ops.assume(place, Range.below(max(1, count.range.hi)))

    def get_item(self, container: Any, key: Any) -> Any:
        if type(container) is Filled and not self.sequence_type(container) and not self.is_number(key):
            raise HlsError("a slice that the data moves takes one index at a time")
        if not self.is_filled(container):
            return super().get_item(container, key)
        if isinstance(container, Choice):
            return container.each(self, lambda option: self.get_item(option, key))
        filled = self.filled(container)
        return self.usable(self.lift(filled.at(self, self.place_of(key, filled.count))))

    def set_item(self, container: Any, key: Any, value: Any) -> None:
        if not (isinstance(container, ListObject) and self.is_filled(container)):
            return super().set_item(container, key, value)
        filled = self.filled(container)
        places = list(filled.places)
        self.replace_element(places, Num(self.place_of(key, filled.count)), value)
        self.refill(container, Filled(filled.count, tuple(places)))

    def _unpack_value(self, target: ast.Tuple | ast.List, value: Any) -> None:
        filled, names = self.filled(value), len(target.elts)
        star = next((n for n, part in enumerate(target.elts) if isinstance(part, ast.Starred)), None)
        count = filled.count
        wrong = ops.ne(count, ops.const(names)) if star is None else ops.lt(count, ops.const(names - 1))
        self.fault_if(wrong, "the wrong number of values to unpack")
        whole = self.made(list, filled)
        keys: list[Any] = list(range(names))
        if star is not None:
            after = names - 1 - star
            keys[star:] = [slice(star, -after or None), *range(-after, 0)]
        for part, element in zip(target.elts, [self.get_item(whole, key) for key in keys], strict=True):
            self.assign(part.value if isinstance(part, ast.Starred) else part, element)

    def assign(self, target: ast.expr, value: Any) -> None:
        if isinstance(target, (ast.Tuple, ast.List)) and self.is_filled(value):
            return self._unpack_value(target, value)
        super().assign(target, value)

    # Operators

    def binary(self, op: type, left: Any, right: Any) -> Any:
        if op not in (ast.Add, ast.Mult) or not (isinstance(left, Symbolic) or isinstance(right, Symbolic)):
            return super().binary(op, left, right)
        types = self.sequence_type(left), self.sequence_type(right)
        if op is ast.Add and types[0] and types[0] is types[1]:
            if self.is_filled(left) or self.is_filled(right):
                return self.made(types[0], self.filled(left).joined(self, self.filled(right)))
        repeated, copies = (left, right) if types[0] else (right, left)
        if op is ast.Mult and any(types) and self.is_number(copies):
            count = ops.maximum(self.integer(copies, "the number of copies"), ops.ZERO)
            if self.is_filled(repeated) or not count.is_const:
                return self.made(types[0] or types[1], self._repeated(self.filled(repeated), count))
        return super().binary(op, left, right)

    def _repeated(self, filled: Filled, copies: Expr) -> Filled:
        check_room(len(filled.places) * copies.range.hi)
        whole = Filled.whole(())
        for _ in range(copies.range.hi):
            whole = whole.joined(self, filled)
        return Filled.of(ops.mul(filled.count, copies), whole.places)

    def in_place(self, op: type, target: Any, value: Any) -> Any:
        if type(target) is not ListObject or op not in (ast.Add, ast.Mult):
            return super().in_place(op, target, value)
        if op is ast.Add:
            self._list_method(target, "extend", value)
        else:
            self.refill(target, self.filled(self.binary(op, target, value)))
        return target

    def _compare_sequences(self, op: type, left: Any, right: Any) -> Expr:
        varies = self.is_filled(left) or self.is_filled(right)
        if not varies or self.sequence_type(left) is not self.sequence_type(right):
            return super()._compare_sequences(op, left, right)
        a, b = self.filled(left), self.filled(right)
        by_length = outcome = Num(COMPARISONS[op][1](a.count, b.count), BOOL)

        def decided(pair: tuple[Any, Any], later: Any) -> Any:
            differs = op is ast.NotEq if op in (ast.Eq, ast.NotEq) else self.compare(op, *pair)
            return choose(self, self.equals(*pair), later, differs)

        for n, pair in reversed(list(enumerate(zip(a.places, b.places, strict=False)))):
            outcome = self.branch(
                ops.and_(a.holds(n), b.holds(n)), partial(decided, pair, outcome), lambda: by_length
            )
        return self.truth(outcome)

    # Methods

    def get_attribute(self, owner: Any, name: str) -> Any:
        if type(owner) is ListObject and name in (*METHODS, "remove", "clear"):
            return Intrinsic(partial(self._list_method, owner, name), owner)
        return super().get_attribute(owner, name)

    def _list_method(self, target: ListObject, name: str, /, *given: Any) -> Any:
        varying = partial(
            self._checked_call, partial(getattr(self, f"_list_{name}"), target), list(given), {}
        )
        moves = name in ("insert", "pop") and any(
            isinstance(self.plain(each), Symbolic) for each in given[:1]
        )
        if moves or name not in METHODS or self.is_filled(target):
            return varying()
        usual = partial(self.call, target.get_attribute(self, name), list(given), {})
        return self.either_way(usual, varying) if name == "extend" else usual()

    def _list_append(self, target: ListObject, value: Any, /) -> None:
        self.refill(target, self.filled(target).joined(self, Filled.whole([value])))

    def _list_extend(self, target: ListObject, values: Any, /) -> None:
        if self.is_iterator(values):  # which may read this list as it grows
            return self.each_element(values, partial(self._list_append, target))
        self.refill(target, self.filled(target).joined(self, self.filled(values)))

    def each_element(self, source: Any, body: Callable[[Any], None]) -> None:
        raise NotImplementedError

    def _list_insert(self, target: ListObject, position: Any, value: Any, /) -> None:
        filled = self.filled(target)
        place = clamped(self.integer(position, "the position"), filled.count)
        self.refill(target, filled.inserted(self, place, value))

    def _list_pop(self, target: ListObject, position: Any = -1, /) -> Any:
        filled = self.filled(target)
        place = self.place_of(position, filled.count)
        filled = filled.narrowed(self)
        value = self.usable(filled.at(self, place))
        if self.integer(position, "the position") is ops.const(-1):
            self.refill(target, Filled.of(ops.sub(filled.count, ops.ONE), filled.places))
        else:
            self.refill(target, filled.without(self, place))
        return value

    def _list_remove(self, target: ListObject, value: Any, /) -> None:
        self._list_pop(target, self.call(self.get_attribute(target, "index"), [value], {}))

    def _list_clear(self, target: ListObject) -> None:
        self.refill(target, Filled.whole(()))

    def _list_copy(self, target: ListObject) -> Any:
        return self.made(list, self.filled(target))

    def _list_reverse(self, target: ListObject) -> None:
        self.refill(target, self.filled(self.get_item(target, slice(None, None, -1))))


def clamped(bound: Expr, length: Expr, lowest: int = 0) -> Expr:
    """A bound of a slice, as Python brings it within the list. `lowest` is -1 for one that goes backwards."""
    floor, ceiling = ops.const(lowest), ops.add(length, ops.const(lowest))
    from_end = ops.add(length, ops.assume(bound, Range(min(bound.range.lo, -1), -1)))
    from_start = ops.assume(bound, Range(0, max(bound.range.hi, 0)))
    return ops.mux(ops.lt(bound, ops.ZERO), ops.maximum(from_end, floor), ops.minimum(from_start, ceiling))


def _len(usual: Callable[..., Any], reader: FilledReader, value: Any, /) -> Any:
    if isinstance(value, Choice):
        return reader.select(value.index, [_len(usual, reader, option) for option in value.options])
    return reader.result(reader.filled(value).count) if reader.is_filled(value) else usual(reader, value)
