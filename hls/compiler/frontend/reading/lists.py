"""Lists that the function made or was given, and an element of a list that the data chooses."""

from __future__ import annotations

import ast
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from hls.compiler.frontend.reading.values import Intrinsic, Mutable, Num, Reader, Row, Symbolic
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError


class ListObject(Mutable):
    description = "a list"
    has_positions = is_live = True

    @staticmethod
    def of(reader: Reader, elements: list[Any]) -> ListObject:
        made = ListObject()
        reader.path.store[made] = Row(tuple(elements))
        for element in elements:
            made.holds(element)
        return made

    def holds(self, element: Any) -> Any:
        if isinstance(element, Mutable):
            element.holders.add(self)
        return element

    def twin(self, others: list[Mutable]) -> Mutable | None:
        return ListObject() if all(type(other) is ListObject for other in others) else None

    def items(self, reader: Reader) -> list[Any]:
        return list(self.contents(reader).elements)

    def length(self, reader: Reader) -> int:
        return len(self.contents(reader).elements)

    def get_item(self, reader: Reader, key: Any) -> Any:
        picked = reader.pick(self.contents(reader).elements, key)
        return ListObject.of(reader, list(picked)) if isinstance(key, slice) else picked

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        if isinstance(key, slice):
            stored = [self._stored(reader, element) for element in reader.iterate(value)]
            self._edit(reader, list.__setitem__, reader.constant_slice(key), stored)
        else:
            elements = self.items(reader)
            reader.replace_element(elements, key, self._stored(reader, value))
            self.replace(reader, Row(tuple(elements)))

    def in_place(self, reader: Reader, operator: type, value: Any) -> Any:
        if operator is ast.Add:
            self._extend(reader, value)
        else:
            self.replace(reader, Row(tuple(reader.iterate(reader.binary(operator, self, value)))))
        return self

    def get_attribute(self, reader: Reader, name: str) -> Any:
        method = getattr(self, f"_{name}", None) if name in METHODS else None
        return Intrinsic(partial(method, reader), self) if method else super().get_attribute(reader, name)

    def _stored(self, reader: Reader, value: Any) -> Any:
        return self.holds(reader.element(value, self.name))

    def _edit(self, reader: Reader, method: Any, *arguments: Any) -> Any:
        elements = self.items(reader)
        result = reader.native(method, elements, *arguments)
        reader.check_size(len(elements))
        reader.work += len(elements) / 128
        self.replace(reader, Row(tuple(elements)))
        return result

    def _append(self, reader: Reader, value: Any, /) -> None:
        self._edit(reader, list.append, self._stored(reader, value))

    def _insert(self, reader: Reader, position: Any, value: Any, /) -> None:
        self._edit(
            reader, list.insert, reader.constant(position, "the position"), self._stored(reader, value)
        )

    def _pop(self, reader: Reader, position: Any = -1, /) -> Any:
        return self._edit(reader, list.pop, reader.constant(position, "the position"))

    def _reverse(self, reader: Reader) -> None:
        self._edit(reader, list.reverse)

    def _copy(self, reader: Reader) -> ListObject:
        return ListObject.of(reader, self.items(reader))

    def _extend(self, reader: Reader, values: Any, /) -> None:
        if not reader.is_iterator(values):
            return self._edit(reader, list.extend, [self._stored(reader, v) for v in reader.iterate(values)])
        for value in reader.live_items(values):  # which may read this list as it grows
            self._append(reader, value)


METHODS = ("append", "insert", "pop", "reverse", "extend", "copy")


@dataclass(frozen=True, eq=False)
class Choice(Symbolic):
    """One of several objects, as the data decides: `rows[i]` on the way to `rows[i][j]`."""

    index: Expr
    options: tuple[Any, ...]
    description = "an element chosen at run time"

    @property
    def is_live(self) -> bool:  # type: ignore[override]
        return any(isinstance(option, Symbolic) and option.is_live for option in self.options)

    def referents(self) -> Iterable[Any]:
        return self.options

    def number(self, reader: Reader) -> Num:
        return reader.number(reader.select(self.index, [reader.number(option) for option in self.options]))

    def items(self, reader: Reader) -> list[Any]:
        self.length(reader)
        rows = [reader.iterate(option) for option in self.options]
        return [reader.select(self.index, list(column)) for column in zip(*rows, strict=True)]

    def length(self, reader: Reader) -> int:
        if any(reader.runs_own_code(option) for option in self.options):
            raise HlsError("the data chooses among objects with methods of their own", hint="Use lists.")
        lengths = {reader.length(option) for option in self.options}
        if len(lengths) > 1:
            raise HlsError("the rows that this can choose have different lengths", hint="Pad them to one.")
        return lengths.pop()

    def get_item(self, reader: Reader, key: Any) -> Any:
        if reader.is_number(self) or not (isinstance(key, Row) or reader.table_length(self) is None):
            return reader.select(self.index, [reader.get_item(option, key) for option in self.options])
        # What is out of range in one option need not be in another.
        return self.each(reader, lambda option: reader.get_item(option, key))

    def get_attribute(self, reader: Reader, name: str) -> Any:
        if any(reader.computes_attribute(option, name) for option in self.options):
            return self.each(reader, lambda option: reader.get_attribute(option, name))
        return reader.select(self.index, [reader.get_attribute(option, name) for option in self.options])

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        value = reader.hold("value", value)
        self.each(reader, lambda option: reader.set_item(option, key, value))

    def set_attribute(self, reader: Reader, name: str, value: Any) -> None:
        value = reader.hold("value", value)
        self.each(reader, lambda option: reader.set_attribute(option, name, value))

    def in_place(self, reader: Reader, operator: type, value: Any) -> Any:
        results = []

        def act(option: Any) -> Any:
            results.append((option, result := reader.in_place(operator, option, value)))
            return None if isinstance(option, Mutable) and result is option else result

        merged = self.each(reader, act)
        return self if all(isinstance(old, Mutable) and new is old for old, new in results) else merged

    def each(self, reader: Reader, act: Any) -> Any:
        """Acts on whichever option is chosen."""
        return reader.each_case(self.index, self.options, act)
