"""What Python does with lists, tuples, tables and other objects: loops, subscripts and attributes."""

import ast
import inspect
import operator
from collections.abc import Iterator, Sequence
from types import FunctionType
from typing import Any

import numpy as np

from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.constants import (
    SEQUENCE_METHODS,
    has_positions,
    is_integer,
    is_plain,
    is_users,
    overrides,
    own_method,
)
from hls.compiler.frontend.reading.iterators import PythonIterator, SequenceIterator
from hls.compiler.frontend.reading.lists import Choice, ListObject
from hls.compiler.frontend.reading.operations import COMPARISONS, LONGEST_CONSTANT, Operations
from hls.compiler.frontend.reading.values import Num, Row, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Table
from hls.lang.numbers import Range
from hls.support.errors import HlsError


class Containers(Operations):
    def __init__(self) -> None:
        super().__init__()
        self.label = "table"  # the name of what is being indexed
        self._tables: dict[tuple[int, ...], Table] = {}

    def element(self, value: Any, name: str = "element") -> Any:
        """The value as a list or a tuple keeps it."""
        return self.hold(name, value)

    def new_list(self, elements: list[Any]) -> ListObject:
        return ListObject.of(self, elements)

    def sequence_type(self, value: Any) -> type | None:
        """`list` or `tuple`, for what joins, repeats and compares as one."""
        if isinstance(value, Choice):
            types = set(map(self.sequence_type, value.options))
            return types.pop() if len(types) == 1 else None
        if isinstance(value, Symbolic):
            return tuple if isinstance(value, Row) else list if value.has_positions else None
        return next((base for base in (list, tuple) if is_plain(value, base)), None)

    def runs_own_code(self, value: Any) -> bool:
        return not isinstance(value, Symbolic) and bool(overrides(type(value), *SEQUENCE_METHODS))

    @staticmethod
    def is_iterator(value: Any) -> bool:
        return isinstance(value, PythonIterator)

    # Operators

    def truth(self, value: Any) -> Expr:
        if (
            isinstance(value, Symbolic)
            and not isinstance(value, Choice)
            and (value.has_positions or value.is_live)
        ):
            return ops.ONE if self.is_iterator(value) else self.truth(value.size(self))
        if isinstance(value, Choice) and not self.is_number(value):
            return self.truth(value.each(self, lambda option: self.result(self.truth(option), kinds.BOOL)))
        return ops.ONE if self.is_iterator(value) else super().truth(value)

    def binary(self, op: type, left: Any, right: Any) -> Any:
        if type(left) is int and type(right) is int:
            return super().binary(op, left, right)
        types = self.sequence_type(left), self.sequence_type(right)
        has_array = any(isinstance(side, np.ndarray) for side in (left, right))
        if types == (None, None) or has_array or self.runs_own_code(left) or self.runs_own_code(right):
            return super().binary(op, left, right)
        if op is ast.Add and types[0] is types[1]:
            if not isinstance(left, Symbolic) and not isinstance(right, Symbolic):
                self.check_size(len(left) + len(right), LONGEST_CONSTANT)
                return self._made(types[0], [*left, *right], is_constant=True)
            self.check_size(self.length(left) + self.length(right))
            return self._made(types[0], self.iterate(left) + self.iterate(right))
        if op is ast.Mult and None in types:
            repeated, copies = (left, right) if types[0] else (right, left)
            count, is_constant = self.constant(copies, "the number of copies"), not self.varies(repeated)
            self.check_size(count * self.length(repeated), *[LONGEST_CONSTANT] * is_constant)
            elements = list(repeated) if is_constant else self.iterate(repeated)
            return self._made(types[0] or types[1], elements * count, is_constant)
        if op is ast.Mod and isinstance(left, str):
            return super().binary(op, left, right)
        if op is ast.Add:
            raise HlsError("a list joins only a list, and a tuple a tuple", hint="Take list() of both.")
        raise HlsError(
            "this operator does not apply to a list", hint="Use a comprehension over its elements."
        )

    def _made(self, cls: type | None, elements: list[Any], is_constant: bool = False) -> Any:
        if cls is tuple:
            return tuple(elements) if is_constant else Row(tuple(elements))
        return self.new_list(elements)

    def compare(self, op: type, left: Any, right: Any) -> Any:
        if op in COMPARISONS and self.sequence_type(left) and self.sequence_type(right):
            return self.result(self._compare_sequences(op, left, right), kinds.BOOL)
        return super().compare(op, left, right)

    def _compare_sequences(self, op: type, left: Any, right: Any) -> Expr:
        """The first pair that differs decides, and failing that, the lengths."""
        if self.sequence_type(left) is not self.sequence_type(right):
            if (
                op in (ast.Eq, ast.NotEq)
                and not isinstance(left, Symbolic)
                and not isinstance(right, Symbolic)
            ):
                return ops.const(op is ast.NotEq)
            raise HlsError(
                "a list is never equal to a tuple, nor less", hint="Make both lists, or both tuples."
            )
        lefts, rights, pairs = self.iterate(left), self.iterate(right), []
        for pair in zip(lefts, rights, strict=False):
            pairs.append((pair, same := self.equals(*pair)))
            if same is ops.ZERO:
                break
        outcome = ops.const(COMPARISONS[ast.Eq if op is ast.NotEq else op][0](len(lefts), len(rights)))
        for pair, same in reversed(pairs):
            if op in (ast.Eq, ast.NotEq):
                outcome = ops.and_(same, outcome)
            elif same is not ops.ONE:
                outcome = ops.mux(same, outcome, self.truth(self.compare(op, *pair)))
        return ops.not_(outcome) if op is ast.NotEq else outcome

    def equals(self, a: Any, b: Any) -> Expr:
        """As a container compares its elements, which Python may leave off doing at any of them."""
        if a is b:
            return ops.ONE
        if self.method_to_read(a, "__eq__", beside=b) or self.method_to_read(b, "__eq__", beside=a):
            raise HlsError("an element has an __eq__ of its own", hint="Compare the elements in a loop.")
        return self.truth(self.compare(ast.Eq, a, b))

    # Loops

    def length(self, value: Any) -> int:
        if isinstance(value, Symbolic):
            return self.usable(value).length(self)
        if method := self.method_to_read(value, "__len__"):
            return self.constant(self.call_method(method, value), "a length")
        return (
            self.evaluate(len, value, reads_elements=False)
            if self.runs_own_code(value)
            else self.native(len, value)
        )

    def iterate(self, value: Any) -> list[Any]:
        """All the elements, at once."""
        if isinstance(value, Symbolic):
            elements = self.usable(value).items(self)
            self.work += len(elements) / 16
            return [self.usable(self.lift(element)) for element in elements]
        if hasattr(value, "__next__"):
            raise HlsError("an iterator is used up by its first run", hint="Make it a tuple first.")
        if method := self.method_to_read(value, "__iter__"):
            return self.iterate(self.call_method(method, value))
        self.check_size(self.length(value))
        if self.runs_own_code(value):
            return [self.lift(each) for each in self.evaluate(_elements, value, self.length(value))]
        return [self.lift(element) for element in self.native(tuple, value)]

    def iterator(self, value: Any) -> PythonIterator:
        """`iter(value)`."""
        if method := self.method_to_read(value, "__iter__"):
            value = self.call_method(method, value)
        return value if self.is_iterator(value) else SequenceIterator(self, value)

    def live_items(self, source: Any) -> Iterator[Any]:
        """The elements one by one, each as it is when a loop comes to it."""
        if method := self.method_to_read(source, "__iter__"):
            source = self.call_method(method, source)
        if self.is_iterator(source):
            yield from source.remaining(self)
        elif isinstance(source, Symbolic) and source.is_live:
            position = 0
            while position < self.length(source):
                yield self.get_item(source, position)
                position += 1
        else:
            yield from source if isinstance(source, range) else self.iterate(source)

    # Subscripts

    def constant_slice(self, key: slice) -> slice:
        parts = (key.start, key.stop, key.step)
        key = slice(*(None if part is None else self.constant(part, "a bound of a slice") for part in parts))
        self.native(key.indices, 0)  # refuses a step of zero
        return key

    def table_length(self, value: Any) -> int | None:
        """The length of what is indexed by position alone, or of all that a choice can be."""
        if isinstance(value, Choice):
            lengths = set(map(self.table_length, value.options))
            return lengths.pop() if len(lengths) == 1 else None
        is_table = value.has_positions if isinstance(value, Symbolic) else has_positions(value)
        return self.length(value) if is_table else None

    def get_item(self, container: Any, key: Any) -> Any:
        container = self.usable(self.lift(container))
        if isinstance(container, Symbolic):
            return self.usable(self.lift(container.get_item(self, key)))
        if method := self.method_to_read(container, "__getitem__", beside=key):
            return self.call_method(method, container, key)
        if type(container) is np.ndarray:
            return self._of_array(container, key)
        key = self.constant_slice(key) if isinstance(key, slice) else self.plain(key)
        if isinstance(key, Symbolic):
            return self._of_table(container, key)
        if not (has_positions(container) or type(container) is dict):
            return self.evaluate(operator.getitem, container, key)
        picked = self.native(operator.getitem, container, key)
        return self.new_list(picked) if isinstance(key, slice) and type(picked) is list else picked

    def plain(self, value: Any) -> Any:
        """The Python object, for a number or a tuple that has turned out to be a constant."""
        if isinstance(value, Num) and isinstance(value.kind, kinds.Integer) and value.expr.is_const:
            return bool(value.expr.detail) if kinds.is_truth(value.kind) else value.expr.detail
        if isinstance(value, Row):
            elements = tuple(map(self.plain, value.elements))
            return value if any(isinstance(element, Symbolic) for element in elements) else elements
        return value

    def _of_table(self, table: Any, key: Any) -> Any:
        if not has_positions(table):
            raise HlsError(
                f"a {type(table).__name__} cannot be indexed by a value of the circuit",
                hint="Use a tuple of integers as the table.",
            )
        if isinstance(table, range):
            offset = ops.mul(self.position(key, len(table)), ops.const(table.step))
            return self.result(ops.add(offset, ops.const(table.start)))
        self.check_size(len(table), LONGEST_CONSTANT)
        return self.lift(self.pick([table[position] for position in range(len(table))], key))

    def _of_array(self, array: np.ndarray, key: Any) -> Any:
        """The constant parts of the subscript are applied first, and then those that the data gives."""
        parts = self.iterate(key) if self.sequence_type(key) is tuple else [key]
        parts = [self.constant_slice(part) if isinstance(part, slice) else part for part in parts]
        for part in filter(self.is_number, parts):
            if kinds.types_of(self.number(part).kind) & kinds.TRUTHS:
                raise HlsError("NumPy takes a bool as a mask, and not as 0 or 1", hint="Take int() of it.")
        parts = list(map(self.plain, parts))
        if not any(isinstance(part, Symbolic) for part in parts):
            return self.native(operator.getitem, array, tuple(parts))
        if (dots := [n for n, part in enumerate(parts) if part is Ellipsis]) and len(dots) == 1:
            parts[dots[0] : dots[0] + 1] = [slice(None)] * (array.ndim - len(parts) + 1)
        if not all(isinstance(part, slice) or self.is_number(part) for part in parts):
            raise HlsError("a subscript that the data moves takes only integers and slices")
        whole = tuple(slice(None) if isinstance(part, Symbolic) else part for part in parts)
        kept = [part for part in parts if not is_integer(part)]
        axes = [axis for axis, part in enumerate(kept) if isinstance(part, Symbolic)]
        table = np.moveaxis(self.native(operator.getitem, array, whole), axes, range(len(axes)))
        picked = self._of_table(table, kept[axes[0]])
        for axis in axes[1:]:
            picked = self.get_item(picked, kept[axis])
        return picked

    def set_item(self, container: Any, key: Any, value: Any) -> None:
        container = self.usable(self.lift(container))
        if not isinstance(container, Symbolic):
            self.refuse_outer_change()
        container.set_item(self, key, value)

    def position(self, key: Any, length: int) -> Expr:
        """An index in 0..length-1, with negative ones counted from the end as Python does."""
        index = self.integer(key, "an index")
        if length == 0 or index.range.overlap(Range(-length, length - 1)) is None:
            shown = index.detail if index.is_const else index.range
            raise HlsError(f"index {shown} is outside the {length} elements", hint="Check the index.")
        index = self.bounded_index(index, length)
        if index.range.lo < 0 and length.bit_count() == 1 and length > 1:
            return ops.bits(index, 0, length.bit_length() - 1)
        from_end = ops.add(index, ops.const(length))
        return ops.assume(ops.mux(ops.lt(index, ops.ZERO), from_end, index), Range.below(length))

    def bounded_index(self, index: Expr, length: int) -> Expr:
        """Python raises IndexError beyond these bounds, so such an index never occurs."""
        return ops.assume(index, Range(-length, length - 1))

    def pick(self, elements: Sequence[Any], key: Any) -> Any:
        if isinstance(key, slice):
            return elements[self.constant_slice(key)]
        if type(key) is int and -len(elements) <= key < len(elements):
            return elements[key]
        return self.select(self.position(key, len(elements)), elements)

    def select(self, index: Expr, elements: Sequence[Any]) -> Any:
        if index.is_const:
            return elements[index.detail]
        index = self.number(self.hold("index", Num(index))).expr
        self.work += len(elements) / 4
        elements = [self.lift(element) for element in elements]
        if not all(isinstance(element, Num) or is_integer(element) for element in elements):
            return Choice(index, tuple(elements))
        numbers = self.unify([self.number(element) for element in elements])
        if len(numbers) == 2 or not all(number.expr.is_const for number in numbers):
            return self.result(ops.select(index, [number.expr for number in numbers]), numbers[0].kind)
        values = tuple(number.expr.detail for number in numbers)
        rom = self._tables.setdefault(values, Table(self.label, values))
        return self.result(self.look_up(rom, index), numbers[0].kind)

    def look_up(self, table: Table, index: Expr) -> Expr:
        return ops.table(table, index)

    def replace_element(self, elements: list[Any], key: Any, value: Any) -> None:
        index = self.position(key, len(elements))
        if index.is_const:
            elements[index.detail] = value
            return
        index = self.number(self.hold("index", Num(index))).expr
        self.work += 2 * index.range.size
        for position in range(index.range.lo, index.range.hi + 1):
            new, old = self.unify([self.number(value), self.number(elements[position])])
            for alias in new.aliases:  # the list has only a copy of its value from now on
                alias.frozen = True
            chosen = ops.mux(ops.eq(index, ops.const(position)), new.expr, old.expr)
            elements[position] = self.hold(self.label, Num(chosen, new.kind, new.aliases))

    # Attributes

    def computes_attribute(self, owner: Any, name: str) -> bool:
        return isinstance(owner, Choice) or (not isinstance(owner, Symbolic) and bool(_getter(owner, name)))

    def get_attribute(self, owner: Any, name: str) -> Any:
        owner = self.usable(self.lift(owner))
        if isinstance(owner, Symbolic):
            return self.lift(owner.get_attribute(self, name))
        getter = _getter(owner, name)
        if getter is None:
            return self.native(getattr, owner, name)
        if self.is_sealed((owner, *getter)):
            return self.evaluate(lambda holder, _: getattr(holder, name), owner, getter)
        return self.call_method(*getter)

    def set_attribute(self, owner: Any, name: str, value: Any) -> None:
        owner = self.usable(self.lift(owner))
        if not isinstance(owner, Symbolic):
            self.refuse_outer_change()
        owner.set_attribute(self, name, value)


def _elements(container: Any, length: int) -> tuple[Any, ...]:
    """One with only a `__getitem__` of its own may never say that it has ended."""
    elements = tuple(element for element, _ in zip(container, range(length + 1), strict=False))
    if len(elements) > length:
        raise HlsError("a loop over this goes on beyond its length", hint="Loop over range(len(...)).")
    return elements


def _getter(owner: Any, name: str) -> tuple[FunctionType, *tuple[Any, ...]] | None:
    """The user's function that gives this attribute, and its arguments."""
    if method := own_method(type(owner), "__getattribute__"):
        return method, owner, name
    missing = object()
    found = inspect.getattr_static(owner, name, missing)
    if found is missing:
        method = own_method(type(owner), "__getattr__")
        return method and (method, owner, name)
    if isinstance(found, property) and not isinstance(owner, type) and is_users(found.fget):
        return found.fget, owner  # type: ignore[return-value]
    method = own_method(type(found), "__get__")
    return method and (method, found, owner, type(owner))
