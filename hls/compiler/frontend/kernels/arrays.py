"""Arrays with a type, and States, in registers."""

from __future__ import annotations

from typing import Any

from hls.compiler.frontend.kernels.fixed_point import kind_of
from hls.compiler.frontend.reading.kinds import FLAG
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.values import Mutable, Num, Reader, Row
from hls.compiler.ir import ops
from hls.compiler.ir.facts import Facts
from hls.compiler.ir.netlist import Net
from hls.lang.numbers import ArrayType
from hls.support.errors import HlsError


def refuse_attribute(name: str) -> Any:
    raise HlsError(f"an array with a type has no '{name}'", hint="Index it, or take a copy with array[:].")


class RegisterArray(ListObject):
    may_fault = True  # in a loop, a value that may not fit is checked as the circuit runs

    def __init__(self, name: str, declared: ArrayType) -> None:
        super().__init__()
        self.name, self.type = name, declared

    def twin(self, others: list[Mutable]) -> Mutable | None:
        alike = all(isinstance(other, RegisterArray) and other.type == self.type for other in others)
        return RegisterArray(self.name, self.type) if alike else None

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        def conformed(element: Any) -> Num:
            return reader.conform(element, self.type.element, self.name, self.may_fault)

        if not isinstance(key, slice):
            return super().set_item(reader, key, conformed(value))
        values, count = reader.iterate(value), len(range(self.type.length)[reader.constant_slice(key)])
        if len(values) != count:
            raise HlsError(f"'{self.name}' takes {count} elements here, and not {len(values)}")
        super().set_item(reader, key, Row(tuple(map(conformed, values))))

    def get_attribute(self, reader: Reader, name: str) -> Any:
        return refuse_attribute(name)

    def in_place(self, reader: Reader, operator: type, value: Any) -> Any:
        raise HlsError("an array with a type keeps its length")


class _Committed(Mutable):
    """What a State will hold after the call. It differs from what the code reads only after a fault."""

    is_implicit = True

    def __init__(self, state: InRegisters) -> None:
        super().__init__()
        self.state, self.name = state, state.name

    def contents(self, reader: Reader) -> Any:
        if self in reader.path.store:
            return reader.usable(reader.path.store[self])
        return Row(
            tuple(Num(reader.number(word).expr, FLAG) for word in self.state.contents(reader).elements)
        )


class InRegisters(Mutable):
    """A State. Until the call writes it, it is what its registers hold."""

    is_implicit = True
    type: Any

    def hold_in(self, nets: list[Net], scalar: Any) -> None:
        self.nets, self.holders, self.committed = nets, {None}, _Committed(self)
        self._at_start = Row(tuple(Num(ops.read(net), kind_of(scalar)) for net in nets))

    def contents(self, reader: Reader) -> Any:
        return reader.usable(reader.path.store.get(self, self._at_start))

    def commit_if_narrowed(self, reader: Reader, facts: Facts) -> None:
        kept = self.committed.contents(reader)
        if any(facts.narrow(word.expr) is not word.expr for word in kept.elements):
            reader.path.store[self.committed] = kept

    def replace(self, reader: Reader, contents: Any) -> None:
        def committed(kept: Num, old: Any, new: Any) -> Num:
            if new is old:
                return kept
            return reader.hold("", Num(ops.mux(reader.faulted, kept.expr, reader.number(new).expr), FLAG))

        if reader.faulted is not ops.ZERO or self.committed in reader.path.store:
            before = self.committed.contents(reader).elements, self.contents(reader).elements
            reader.path.store[self.committed] = Row(tuple(map(committed, *before, contents.elements)))
        super().replace(reader, contents)


class StateArray(InRegisters, RegisterArray):
    may_fault = False


class StateCell(InRegisters):
    description = "a State (its number is its .value)"

    def __init__(self, name: str, declared: Any) -> None:
        super().__init__()
        self.name, self.type = name, declared

    def get_attribute(self, reader: Reader, name: str) -> Any:
        return (
            reader.number(self.contents(reader).elements[0])
            if name == "value"
            else super().get_attribute(reader, name)
        )

    def set_attribute(self, reader: Reader, name: str, value: Any) -> None:
        if name != "value":
            super().set_attribute(reader, name, value)
        self.replace(
            reader,
            Row((reader.hold(self.name, reader.conform(value, self.type, self.name, may_fault=False)),)),
        )
