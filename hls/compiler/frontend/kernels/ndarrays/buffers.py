"""Where the elements of an array lie, one after another: in registers, in a RAM, or in a constant table."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.memories import Words
from hls.compiler.frontend.reading.values import Mutable, Num, Reader, Row
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Table
from hls.support.errors import Location


class Registers(Mutable):
    description = "an array"
    location: Location | None = None  # of the statement that made it

    @staticmethod
    def of(reader: Reader, numbers: Sequence[Num], name: str = "array") -> Registers:
        made = Registers()
        made.location, made.name, reader.path.store[made] = reader.location, name, Row(tuple(numbers))
        return made

    def load(self, reader: Reader, address: Expr) -> Num:
        elements = self.contents(reader).elements
        if address.is_const:
            return reader.number(elements[address.detail])
        numbers = reader.unify([reader.number(each) for each in elements[: address.range.hi + 1]])
        return Num(ops.choice(address, [number.expr for number in numbers]), numbers[0].kind)

    def store_all(self, reader: Reader, pairs: Sequence[tuple[Expr, Num]]) -> None:
        elements, reader.label = list(self.contents(reader).elements), self.name
        for address, number in pairs:
            reader.replace_element(elements, Num(address), number)
        self.replace(reader, Row(tuple(elements)))


@dataclass(eq=False)
class Constants:
    values: np.ndarray  # flat
    name: str

    @functools.cached_property
    def table(self) -> Table:
        return Table(self.name, tuple(map(int, self.values.tolist())))

    def load(self, reader: Reader, address: Expr) -> Num:
        if self.values.dtype == object:
            return reader.number(reader.select(address, self.values))
        if address.is_const or self.is_uniform:
            return Num(ops.const(int(self.values[address.range.lo])))
        return Num(reader.look_up(self.table, address))

    @functools.cached_property
    def is_uniform(self) -> bool:
        return bool((self.values == self.values[0]).all())


Buffer = Registers | Words | Constants


def changes_of(buffer: Any) -> int:
    return getattr(buffer, "changes", 0)
