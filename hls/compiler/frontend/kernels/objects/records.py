"""The values that stand for a user's objects, and how a value is taken apart and put together again."""

from __future__ import annotations

import dataclasses
import enum
import functools
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from hls.compiler.frontend.reading.constants import inherits, is_plain
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.values import Mutable, Num, Reader, Row, Symbolic
from hls.compiler.ir import ops
from hls.lang.numbers import Range
from hls.lang.records import attributes_of, is_users_class
from hls.support.errors import HlsError

Shape = tuple[type, Any]  # a class, and the number or the names of the parts
FLAG_BITS = ("_value_",)  # the one part of a Flag


@dataclass(frozen=True, eq=False)
class NamedRow(Row):
    cls: type
    description = "a named tuple"


class _ByMethods(Symbolic):
    """An object that is a container only as far as its class has the methods for it."""

    cls: type
    way_out = "Use its attributes, or give its class the method for this."

    @property
    def description(self) -> str:  # type: ignore[override]
        return f"a {self.cls.__name__}"

    def size(self, reader: Reader) -> Any:
        return reader.call_special(self, "__len__")

    def length(self, reader: Reader) -> int:
        return reader.constant(self.size(reader), "a length")

    def items(self, reader: Reader) -> list[Any]:
        if not reader.method_to_read(self, "__iter__"):
            raise HlsError(f"{self.description} has no __iter__", hint=self.way_out)
        return reader.iterate(self)

    def get_item(self, reader: Reader, key: Any) -> Any:
        return reader.call_special(self, "__getitem__", key)

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        reader.call_special(self, "__setitem__", key, value)


@dataclass(frozen=True, eq=False)
class Record(_ByMethods):
    """A frozen dataclass or a Flag, or what an Instance holds at one time."""

    cls: type
    names: tuple[Any, ...]
    elements: tuple[Any, ...]

    def referents(self) -> Iterable[Any]:
        return self.elements

    def fields(self) -> dict[Any, Any]:
        return dict(zip(self.names, self.elements, strict=True))

    @staticmethod
    def of(cls: type, fields: dict[Any, Any]) -> Record:
        return Record(cls, tuple(fields), tuple(fields.values()))


class Instance(_ByMethods, Mutable):
    """An object that the kernel has made, and may change."""

    def __init__(self, cls: type) -> None:
        super().__init__()
        self.cls, self.name = cls, cls.__name__.lower()

    def contents(self, reader: Reader) -> Record:
        contents = reader.usable(reader.path.store.get(self))
        if not isinstance(contents, Record):
            what = "keys" if self.cls is dict else "attributes"
            raise HlsError(
                f"which {what} '{self.name}' has depends on the data",
                hint="Give it all of them, in one order, when it is made.",
            )
        return contents

    def put(self, reader: Reader, name: Any, value: Any) -> None:
        if isinstance(value, Mutable):
            value.name = value.name if value.holders else str(name)
            value.holders.add(self)
        self.replace(reader, Record.of(self.cls, self.contents(reader).fields() | {name: value}))


@functools.lru_cache(maxsize=1024)
def is_named_tuple(cls: type) -> bool:
    is_tuple = inherits(cls, tuple, "__iter__", "__len__", "__getitem__", "__init__", "__getattribute__")
    return is_tuple and str(getattr(cls.__new__, "__module__", "")).startswith("namedtuple_")


def is_frozen(cls: type) -> bool:
    return dataclasses.is_dataclass(cls) and cls.__dataclass_params__.frozen  # type: ignore[attr-defined]


@functools.lru_cache(maxsize=1024)
def is_value_class(cls: type) -> bool:
    """Whether its objects never change, and are told apart by their fields alone."""
    return is_users_class(cls) and is_frozen(cls) and cls.__eq__ is not object.__eq__


def is_plain_flag(cls: type) -> bool:
    return issubclass(cls, enum.Flag) and not issubclass(cls, int)


def taken_apart(value: Any) -> tuple[Shape, tuple[Any, ...]] | None:
    """The shape and the parts of what is nothing but its parts."""
    cls: Any = type(value)
    if isinstance(value, Row):
        return (getattr(value, "cls", tuple), len(value.elements)), value.elements
    if cls is Record:
        return (value.cls, value.names), value.elements
    if isinstance(value, Symbolic) or cls is int:
        return None
    if is_named_tuple(cls) or is_plain(value, tuple):
        return (cls if is_named_tuple(cls) else tuple, len(value)), tuple(value)
    if is_plain_flag(cls):
        return (cls, FLAG_BITS), (value.value,)
    if is_value_class(cls):
        fields = attributes_of(value)
        return (cls, tuple(fields)), tuple(fields.values())
    return None


def put_together(shape: Shape, parts: Iterable[Any]) -> Any:
    cls, names = shape
    if cls is tuple:
        return Row(tuple(parts))
    return NamedRow(tuple(parts), cls) if isinstance(names, int) else Record(cls, names, tuple(parts))


def parts_of(value: Any) -> tuple[Any, ...] | None:
    """As a loop carries it: those of a choice are its index and its options."""
    if isinstance(value, Choice):
        return Num(value.index), *value.options
    apart = taken_apart(value)
    return apart and apart[1]


def shape_of(value: Any) -> Hashable:
    if isinstance(value, Choice):
        return Choice, len(value.options)
    apart = taken_apart(value)
    return apart and apart[0]


def with_parts(value: Any, parts: Sequence[Any]) -> Any:
    if isinstance(value, Choice):
        return Choice(ops.assume(parts[0].expr, Range.below(len(parts) - 1)), tuple(parts[1:]))
    return put_together(shape_of(value), parts)  # type: ignore[arg-type]


def part_name(value: Any, position: int) -> str:
    """For a register. An option of a choice has the name of the choice."""
    if isinstance(value, Choice):
        return "" if position else "which"
    (cls, names), _ = taken_apart(value) or ((tuple, 0), ())
    name = (names if isinstance(names, tuple) else getattr(cls, "_fields", ()))[position:][:1]
    return (
        name[0].strip("_") if name and isinstance(name[0], str) and name[0].isidentifier() else str(position)
    )
