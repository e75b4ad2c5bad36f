"""Arrays with a type, and state: in registers, or in a RAM where loops stay rolled."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from hls.compiler.frontend.kernels.fixed_point import kind_of
from hls.compiler.frontend.kernels.graph import Load, Store
from hls.compiler.frontend.kernels.predicates import register
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.values import Mutable, Num, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.netlist import Memory
from hls.lang.numbers import ArrayType
from hls.support.errors import HlsError

FEWEST_RAM_WORDS = 16


def _stored(reader: Any, array: RegisterArray | RamArray, key: Any, value: Any) -> Any:
    """The value, or the values for a slice, brought to the array's type."""
    if not isinstance(key, slice):
        return reader.conform(value, array.type.element, array.name, may_fault=not array.is_state)
    values, count = reader.iterate(value), len(range(array.type.length)[reader.constant_slice(key)])
    if len(values) != count:
        raise HlsError(f"'{array.name}' takes {count} elements here, and not {len(values)}")
    return reader.new_list([_stored(reader, array, 0, element) for element in values])


def _refuse_attribute(name: str) -> Any:
    raise HlsError(f"an array with a type has no '{name}'", hint="Index it, or take a copy with array[:].")


class RegisterArray(ListObject):
    def __init__(self, name: str, declared: ArrayType, is_state: bool) -> None:
        super().__init__()
        self.name, self.type, self.is_state = name, declared, is_state
        self.holders |= {None} if is_state else set()

    def twin(self, others: list[Mutable]) -> Mutable | None:
        alike = all(isinstance(other, RegisterArray) and other.type == self.type for other in others)
        return RegisterArray(self.name, self.type, self.is_state) if alike else None

    def set_item(self, reader: Any, key: Any, value: Any) -> None:
        super().set_item(reader, key, _stored(reader, self, key, value))

    def get_attribute(self, reader: Any, name: str) -> Any:
        return _refuse_attribute(name)

    def in_place(self, reader: Any, operator: type, value: Any) -> Any:
        raise HlsError("an array with a type keeps its length")


@dataclass(frozen=True, eq=False)
class RamArray(Symbolic):
    name: str
    type: ArrayType
    is_state: bool
    memory: Memory
    description = "an array"
    has_positions = is_live = True

    def length(self, reader: Any) -> int:
        return self.type.length

    def items(self, reader: Any) -> list[Any]:
        return [self.get_item(reader, index) for index in range(self.type.length)]

    def get_item(self, reader: Any, key: Any) -> Any:
        if isinstance(key, slice):
            indices = range(self.type.length)[reader.constant_slice(key)]
            return reader.new_list([self.get_item(reader, index) for index in indices])
        index = reader.position(key, self.type.length)
        word = register(f"{self.name}_word", self.memory.range)
        reader.path.region.accesses.append(Load(word, self.memory, index))
        return reader.hold(self.name, Num(ops.read(word), kind_of(self.type.element)))

    def set_item(self, reader: Any, key: Any, value: Any) -> None:
        stored = _stored(reader, self, key, value)
        if isinstance(key, slice):
            indices = range(self.type.length)[reader.constant_slice(key)]
            for index, element in zip(indices, reader.iterate(stored), strict=True):
                self.set_item(reader, index, element)
            return
        position = reader.position(key, self.type.length)
        reader.path.region.accesses.append(Store(self.memory, position, stored.expr, reader.path.predicate))

    def get_attribute(self, reader: Any, name: str) -> Any:
        return _refuse_attribute(name)


class StateCell(Mutable):
    description = "a State (its number is its .value)"

    def __init__(self, name: str, declared: Any) -> None:
        super().__init__()
        self.name, self.type, self.holders = name, declared, {None}

    def get_attribute(self, reader: Any, name: str) -> Any:
        return (
            reader.number(self.contents(reader)) if name == "value" else super().get_attribute(reader, name)
        )

    def set_attribute(self, reader: Any, name: str, value: Any) -> None:
        if name != "value":
            super().set_attribute(reader, name, value)
        self.fill(reader, reader.conform(value, self.type, self.name, may_fault=False))
