"""An array in registers that has a type with several dimensions. Its words lie row by row in a flat one."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from hls.compiler.frontend.kernels.arrays import RegisterArray, refuse_attribute
from hls.compiler.frontend.reading.values import Intrinsic, Num, Reader, Row, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError


@dataclass(frozen=True, eq=False)
class Grid(Symbolic):
    """The whole array, or the row that `indices` lead to."""

    words: RegisterArray
    sizes: tuple[int, ...]  # of the whole
    indices: tuple[Expr, ...] = ()
    description = "an array"
    has_positions = is_live = True

    @property
    def shape(self) -> tuple[int, ...]:
        return self.sizes[len(self.indices) :]

    def referents(self) -> Iterable[Any]:
        return (self.words,)

    def length(self, reader: Reader) -> int:
        return self.shape[0]

    def items(self, reader: Reader) -> list[Any]:
        return [self.get_item(reader, n) for n in range(self.shape[0])]

    def _at(self, reader: Reader, key: Any) -> Grid:
        return replace(self, indices=(*self.indices, reader.position(key, self.shape[0])))

    def get_item(self, reader: Reader, key: Any) -> Any:
        if isinstance(key, slice):
            positions = range(self.shape[0])[reader.constant_slice(key)]
            return reader.new_list([self.get_item(reader, n) for n in positions])
        part = self._at(reader, key)
        return part if part.shape else part._word(reader, self.words.contents(reader).elements, 0, 0)

    def _word(self, reader: Reader, words: tuple[Any, ...], depth: int, row: int) -> Any:
        if depth == len(self.sizes):
            return words[row]
        index, first = self.indices[depth], row * self.sizes[depth]
        if index.is_const:
            return self._word(reader, words, depth + 1, first + index.detail)
        return reader.select(
            index, [self._word(reader, words, depth + 1, first + n) for n in range(self.sizes[depth])]
        )

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        if not isinstance(key, slice):
            return self._at(reader, key).fill(reader, value)
        positions = range(self.shape[0])[reader.constant_slice(key)]
        for n, element in zip(
            positions, counted(reader, self.words.name, value, len(positions)), strict=True
        ):
            self.set_item(reader, n, element)

    def fill(self, reader: Reader, value: Any) -> None:
        held = self.words
        new = [
            reader.conform(word, held.type.element, held.name, held.may_fault)
            for word in flattened(reader, held.name, value, self.shape)
        ]
        words = list(held.contents(reader).elements)
        for place in itertools.product(*(range(i.range.lo, i.range.hi + 1) for i in self.indices)):
            tests = [ops.eq(index, ops.const(n)) for index, n in zip(self.indices, place, strict=True)]
            is_here = functools.reduce(ops.and_, tests, ops.ONE)
            first = sum(n * math.prod(self.sizes[depth + 1 :]) for depth, n in enumerate(place))
            for n, word in enumerate(new, first):
                chosen = ops.mux(is_here, word.expr, reader.number(words[n]).expr)
                words[n] = reader.hold(held.name, Num(chosen, word.kind))
            reader.work += len(new)
        held.replace(reader, Row(tuple(words)))

    def get_attribute(self, reader: Reader, name: str) -> Any:
        if name == "copy":
            return Intrinsic(lambda: self.get_item(reader, slice(None)), self)
        return refuse_attribute(name)

    def in_place(self, reader: Reader, operator: type, value: Any) -> Any:
        raise HlsError("an array with a type keeps its length")


def counted(reader: Reader, name: str, value: Any, count: int) -> list[Any]:
    elements = reader.iterate(value)
    if len(elements) != count:
        raise HlsError(f"'{name}' takes {count} elements, and not {len(elements)}")
    return elements


def flattened(reader: Reader, name: str, value: Any, shape: tuple[int, ...]) -> list[Any]:
    if not shape:
        return [value]
    rows = counted(reader, name, value, shape[0])
    return [word for row in rows for word in flattened(reader, name, row, shape[1:])]
