"""Arrays that stay in the program as loads and stores, and so can become RAMs."""

from __future__ import annotations

import ast
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels.arrays import refuse_attribute
from hls.compiler.frontend.kernels.fixed_point import fraction_of, kind_of
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.values import Intrinsic, Mutable, Num, Reader, Row, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.linear import constant_gap
from hls.compiler.ir.program import Array, Load, Store, register
from hls.lang.numbers import BIT, MemoryType, Range, shape_of
from hls.lang.values import raw_range
from hls.support.errors import HlsError

FEWEST_COPIED = 32  # words. Fewer are taken one by one, and more by a loop.
MOST_KNOWN = 32  # words that a path remembers having read or written
_ANY_WORD = ops.read(register("any_word", BIT))


class Words(Mutable):
    """The storage of an array. If it has no type, its contents in the store stand for any of its words."""

    def __init__(self, array: Array, element: Any, may_fault: bool = True) -> None:
        super().__init__()
        self.array, self.name, self.element, self.may_fault = array, array.name, element, may_fault
        self.limits: Range | None = None  # if it has no type, and its words can grow without bound

    def load(self, reader: Reader, index: Expr) -> Num:
        if known := reader.path.known.get((self.array, index.bare)):
            return reader.number(known[1])
        like = reader.number(self.contents(reader)) if self.element is None else None
        word = register(f"{self.name}_word", like.expr.range if like else self.array.range)
        reader.emit(Load(word, self.array, index, reader.predicate, reader.location))
        if like:
            reader.drifts[word] = (like.expr, Range(0, 0))
        return self._remembered(
            reader, index, Num(ops.read(word), like.kind if like else kind_of(self.element))
        )

    def store(self, reader: Reader, index: Expr, value: Any) -> None:
        if self.element is None:
            number = reader.number(value)
            number = self._widened(
                reader, reader.within(number, self.limits, self.name) if self.limits else number
            )
        else:
            number = reader.conform(value, self.element, self.name, self.may_fault, anywhere=True)
        self.changes += 1
        is_state = self.array.initial is not None
        when = ops.and_(reader.predicate, ops.not_(reader.faulted)) if is_state else reader.predicate
        reader.emit(Store(self.array, index, number.expr, when, reader.location))
        known = reader.path.known.items()
        reader.path.known = {k: w for k, w in known if k[0] is not self.array or constant_gap(w[0], index)}
        self._remembered(reader, index, number)

    def _remembered(self, reader: Reader, index: Expr, word: Num) -> Num:
        known = reader.path.known
        known[self.array, index.bare] = (index, word)
        if len(known) > MOST_KNOWN:
            del known[next(iter(known))]
        return word

    def _widened(self, reader: Reader, number: Num) -> Num:
        before = reader.number(self.contents(reader)) if self in reader.path.store else number
        old, number = reader.unify([before, number])
        if fraction_of(before) != fraction_of(number) and before.expr is not ops.ZERO:
            hint = f"Write {self.name}: Memory[Fixed[...], {self.array.length}] = ..."
            raise HlsError(f"'{self.name}' is a RAM, and would hold numbers of two scales", hint=hint)
        reader.path.store[self] = Num(ops.mux(_ANY_WORD, old.expr, number.expr), number.kind)
        return number


@dataclass(frozen=True)
class Elements:
    """The elements of a list that is never built: each is worked out as it is stored."""

    count: int
    item: Callable[[Any], Any]  # a number, a row, or more Elements
    repeats: bool = False  # one object over and over


@dataclass(frozen=True, eq=False)
class RamArray(Symbolic):
    """A whole array, or a row of one."""

    words: Words
    shape: tuple[int, ...]
    offset: Expr = ops.ZERO
    is_row: bool = False
    description = "an array"
    has_positions = is_live = True

    @staticmethod
    def make(reader: Reader, name: str, shape: Iterable[int], element: Any, **kind: Any) -> RamArray:
        """With no `element` type, its range is that of all that is stored in it."""
        shape = tuple(shape)
        values = BIT if element is None else raw_range(element)
        return RamArray(Words(Array(name, values, math.prod(shape), reader.location, **kind), element), shape)

    def is_memory_of(self, declared: MemoryType) -> bool:
        scalar, shape = shape_of(declared)
        is_whole_memory = self.words.array.must_be_ram and not self.is_row
        is_alike = (list(self.shape), self.words.element) == (shape, scalar)
        return is_whole_memory and is_alike and not declared.is_wide

    def referents(self) -> Iterable[Any]:
        return (self.words,)

    def length(self, reader: Reader) -> int:
        return self.shape[0]

    def items(self, reader: Reader) -> list[Any]:
        reader.check_size(self.shape[0], 4096)
        return [self.get_item(reader, index) for index in range(self.shape[0])]

    def _at(self, reader: Reader, key: Any) -> RamArray:
        step = ops.mul(reader.position(key, self.shape[0]), ops.const(math.prod(self.shape[1:])))
        return RamArray(self.words, self.shape[1:], ops.add(self.offset, step), is_row=True)

    def _subscripts(self, reader: Reader, key: Any) -> tuple[RamArray, Any]:
        """`a[i, j]` is `a[i][j]`."""
        if reader.sequence_type(key) is not tuple:
            return self, key
        first, *others = reader.iterate(key)
        if len(others) != len(self.shape) - 1 or isinstance(first, slice) or self.words.element is None:
            raise HlsError(
                f"'{self.words.name}' takes an index for each of its dimensions", hint="Write a[i][j]."
            )
        return (self._at(reader, first), others[0]) if others else (self, first)

    def get_item(self, reader: Reader, key: Any) -> Any:
        array, key = self._subscripts(reader, key)
        if isinstance(key, slice):
            return array._sliced(reader, range(array.shape[0])[reader.constant_slice(key)])
        part = array._at(reader, key)
        return part if part.shape else self.words.load(reader, part.offset)

    def _sliced(self, reader: Reader, positions: range) -> Any:
        if len(positions) < FEWEST_COPIED or self.shape[1:] or not reader.findings.is_streaming:
            return reader.new_list([self.get_item(reader, index) for index in positions])
        copy = RamArray.make(reader, f"{self.words.name}_part", [len(positions)], None, must_be_ram=True)
        copy.fill(
            reader, Elements(len(positions), lambda n: self.get_item(reader, reader.get_item(positions, n)))
        )
        return copy

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        array, key = self._subscripts(reader, key)
        if isinstance(key, slice):
            return array._set_slice(reader, range(array.shape[0])[reader.constant_slice(key)], value)
        part = array._at(reader, key)
        if not part.shape:
            return self.words.store(reader, part.offset, value)
        if self.words.element is None and not isinstance(value, Elements):
            raise HlsError(f"a row of '{self.words.name}' cannot be replaced", hint="Assign to its elements.")
        part.fill(reader, value)

    def _set_slice(self, reader: Reader, positions: range, value: Any) -> None:
        if len(positions) >= FEWEST_COPIED and reader.findings.is_streaming:
            return self.fill(reader, value, positions)
        values = reader.iterate(value)
        self._check_count(len(values), len(positions))
        for position, element in zip(positions, values, strict=True):
            self.set_item(reader, position, element)

    def _check_count(self, given: int, wanted: int) -> None:
        if given != wanted:
            raise HlsError(f"'{self.words.name}' takes {wanted} elements here, and not {given}")

    def fill(self, reader: Reader, value: Any, positions: range | None = None) -> None:
        """By a loop, from anything that has as many elements."""
        positions = positions or range(self.shape[0])
        if not isinstance(value, Elements):
            overlaps = positions.step < 0 and any(other.words is self.words for other in options_of(value)[0])
            if overlaps or reader.table_length(value) is None:
                value = Row(tuple(reader.iterate(value)))
            value = Elements(reader.length(value), partial(reader.get_item, value))
        self._check_count(value.count, len(positions))
        reader.repeat(
            f"fill of '{self.words.name}'",
            len(positions),
            lambda n: self.set_item(reader, reader.get_item(positions, n), value.item(n)),
        )

    def get_attribute(self, reader: Reader, name: str) -> Any:
        if name == "copy":
            return Intrinsic(lambda: self.get_item(reader, slice(None)), self)
        if self.words.element is None:
            hint = "Index it, and keep its length."
            raise HlsError(f"'{self.words.name}' is long, and so is a RAM, which has no '{name}'", hint=hint)
        return refuse_attribute(name)

    def in_place(self, reader: Reader, operator: type, value: Any) -> Any:
        raise HlsError(f"'{self.words.name}' is a RAM, and keeps its length")


def options_of(value: Any) -> tuple[tuple[RamArray, ...], Expr]:
    """The arrays that a value can be, as the data decides, and which one it is. None, if it is no array."""
    options, index = (value.options, value.index) if isinstance(value, Choice) else ((value,), ops.ZERO)
    return options if all(isinstance(option, RamArray) for option in options) else (), index


def position_among(options: tuple[RamArray, ...], value: Any) -> Num:
    own, index = options_of(value)
    positions = [ops.const(options.index(option)) for option in own]
    return Num(
        index
        if own == options
        else positions[index.detail]
        if index.is_const
        else ops.select(index, positions)
    )


def one_of(options: tuple[RamArray, ...], position: Expr) -> Any:
    return options[position.detail] if position.is_const else Choice(position, options)


def elements_of(reader: Reader, node: ast.expr) -> Elements | None:
    """For `[x] * n`, `list(memory)` and `[f(i) for i in range(n)]`, whose cost must not grow with `n`."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult) and isinstance(node.left, ast.List):
        if len(node.left.elts) == 1 and not isinstance(lone := node.left.elts[0], ast.Starred):
            element = (isinstance(lone, ast.BinOp) and elements_of(reader, lone)) or reader.visit(lone)
            count = reader.constant(reader.visit(node.right), "the number of copies")
            return Elements(count, lambda n: element, repeats=True)
    if copied := _copied_array(reader, node):
        return Elements(copied.shape[0], partial(copied.get_item, reader))
    if not isinstance(node, ast.ListComp) or len(node.generators) > 1 or (clause := node.generators[0]).ifs:
        return None
    undo, scope = reader.checkpoint(), reader.comprehension_scope(node)
    source = reader.visit(clause.iter)
    indexed = reader.by_position(source)
    if not indexed or indexed.count is None or indexed.more or indexed.skips:
        return undo()
    if reader.is_iterator(source):
        source.give_up(reader)

    def item(index: Any) -> Any:
        outer, reader.scope = reader.scope, scope
        try:
            reader.assign(clause.target, indexed.item(index))
            return elements_of(reader, node.elt) or reader.visit(node.elt)
        finally:
            reader.scope = outer

    return Elements(indexed.count, item)


def _copied_array(reader: Reader, node: ast.expr) -> RamArray | None:
    match node:
        case ast.Call(ast.Name() as function, [ast.Name() as name], []) if reader.visit(function) is list:
            pass
        case ast.Call(ast.Attribute(ast.Name() as name, "copy"), [], []):
            pass
        case ast.Subscript(ast.Name() as name, ast.Slice(None, None, None)):
            pass
        case _:
            return None
    array = reader.visit(name)
    return array if isinstance(array, RamArray) else None
