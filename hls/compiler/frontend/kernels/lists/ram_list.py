"""A list that a rolled loop fills, and that can grow long. It is a RAM and a count."""

from __future__ import annotations

import ast
from collections.abc import Iterable
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels.lists.filled import Filled
from hls.compiler.frontend.kernels.memories import RamArray
from hls.compiler.frontend.reading.iterators import Indexed
from hls.compiler.frontend.reading.values import Intrinsic, LengthVaries, Mutable, Reader
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.program import Array, Load, Step, Store, all_steps
from hls.lang.numbers import Range
from hls.support.errors import HlsError

MOST_WORDS = 1 << 20
METHODS = ("append", "pop", "extend", "clear")


class ListIsLong(Exception):
    """So the kernel is read again, with a RAM for the list that is made at this site."""

    def __init__(self, site: Any) -> None:
        self.site = site


class RamList(Mutable):
    """Its contents are a count, with no places."""

    description = "a long list, which is a RAM,"
    way_out = "Index it, slice it, loop over it, append to it, or pop its last element."
    is_live = True

    def __init__(self, reader: Reader) -> None:
        super().__init__()
        self.words = RamArray.make(reader, "list", [MOST_WORDS], None, must_be_ram=True).words
        reader.findings.ram_lists.append(self.words.array)
        reader.path.store |= {self: Filled(ops.ZERO, ()), self.words: 0}

    def referents(self) -> Iterable[Any]:
        return (self.words,)

    def count(self, reader: Reader) -> Expr:
        contents = reader.path.store[self]
        return reader.path.facts.narrow(
            (contents if isinstance(contents, Filled) else self.contents(reader)).count
        )

    def array(self, reader: Reader) -> RamArray:
        return RamArray(self.words, (max(1, self.count(reader).range.hi),))

    def size(self, reader: Reader) -> Any:
        return reader.result(self.count(reader))

    def length(self, reader: Reader) -> int:
        if not (count := self.count(reader)).is_const:
            raise LengthVaries(
                "the length of this depends on the data, and here it must be a constant", hint=self.way_out
            )
        return count.detail

    def items(self, reader: Reader) -> list[Any]:
        return [self.get_item(reader, n) for n in range(self.length(reader))]

    def by_position(self, reader: Reader) -> Indexed:
        count = self.count(reader)
        return Indexed(
            count.range.hi,
            lambda n: self.words.load(reader, reader.number(n).expr),
            lambda n: ops.lt(n, count),
        )

    def get_item(self, reader: Reader, key: Any) -> Any:
        return self.words.load(reader, reader.place_of(key, self.count(reader)))

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        self.words.store(reader, reader.place_of(key, self.count(reader)), value)

    def get_attribute(self, reader: Reader, name: str) -> Any:
        if name not in METHODS:
            return super().get_attribute(reader, name)
        return Intrinsic(partial(getattr(self, f"_{name}"), reader), self)

    def in_place(self, reader: Reader, operator: type, value: Any) -> Any:
        if operator is not ast.Add:
            raise HlsError(f"this operator does not apply to {self.description[:-1]}", hint=self.way_out)
        self._extend(reader, value)
        return self

    def _append(self, reader: Reader, value: Any, /) -> None:
        self.words.name = self.words.array.name = self.name
        self.words.store(reader, self.count(reader), value)
        self.replace(reader, Filled(ops.add(self.count(reader), ops.ONE), ()))

    def _pop(self, reader: Reader) -> Any:
        value = self.get_item(reader, -1)
        fewer = ops.sub(self.count(reader), ops.ONE)
        self.replace(reader, Filled(ops.assume(fewer, Range(0, MOST_WORDS)), ()))
        return value

    def _clear(self, reader: Reader) -> None:
        self.replace(reader, Filled(ops.ZERO, ()))

    def _extend(self, reader: Reader, values: Any, /) -> None:
        reader.each_element(
            reader.filled(values) if values is self else values, partial(self._append, reader)
        )


def size_ram_lists(arrays: list[Array], steps: list[Step]) -> None:
    """Each is as long as its indices reach."""
    lengths = dict.fromkeys(arrays, 1)
    for step in all_steps(steps):
        if isinstance(step, (Load, Store)) and step.array in lengths:
            lengths[step.array] = max(lengths[step.array], step.index.range.hi + 1)
    for array, length in lengths.items():
        array.length = length
