"""Arrays with a type, and States, in registers."""

from __future__ import annotations

from typing import Any

from hls.compiler.frontend.kernels.fixed_point import kind_of
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.values import Mutable, Num, Reader, Row
from hls.compiler.ir import ops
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
        self.state, self.name, self.type = state, state.name, state.type

    def contents(self, reader: Reader) -> Any:
        return (
            reader.usable(reader.path.store[self])
            if self in reader.path.store
            else self.state.contents(reader)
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

    def replace(self, reader: Reader, contents: Any) -> None:
        faulted, store = reader.faulted, reader.path.store
        if faulted is not ops.ZERO or self.committed in store:
            words = zip(
                self.committed.contents(reader).elements,
                self.contents(reader).elements,
                contents.elements,
                strict=True,
            )
            store[self.committed] = Row(
                tuple(
                    kept
                    if new is old
                    else reader.hold(
                        "",
                        Num(
                            ops.mux(faulted, reader.number(kept).expr, reader.number(new).expr),
                            reader.number(new).kind,
                        ),
                    )
                    for kept, old, new in words
                )
            )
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
