"""Signals and lists of signals, as values of the reader."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from myhdl import ConcatSignal

from hls.compiler.frontend.processes import bit_vectors
from hls.compiler.frontend.processes.bit_vectors import Item, Vector
from hls.compiler.frontend.reading.kinds import BOOL, Kind
from hls.compiler.frontend.reading.values import Mutable, Num, Reader, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.linear import follows_counters
from hls.compiler.ir.netlist import Memory, Net
from hls.lang.numbers import BIT
from hls.lang.signals import Ram
from hls.myhdl_compat import objects
from hls.support.errors import HlsError

A_SIGNAL = Mutable()  # among a number's aliases: Python may be handing on the signal, and not its value
ITS_VALUE = Mutable()  # likewise the intbv inside a signal, which must not be changed in place
ITS_VALUE.holders.add(None)


@dataclass(frozen=True, eq=False)
class Wire(Symbolic):
    """A signal, or the word of an array that `index` chooses. `source` is the user's object."""

    source: Any
    kind: Kind
    target: Net | Memory | None  # None for a shadow signal
    index: Expr | None = None
    description = "a signal"

    def number(self, reader: Any) -> Num:
        reader.note_read(self.source)
        if id(self.source) in reader.forced:
            value = ops.const(reader.forced[id(self.source)])
        elif self.target is None:
            value = shadow_value(reader, self.source)
        elif isinstance(self.target, Net):
            value = reader.storage.value(self.target)
        else:
            assert self.index is not None
            value = ops.load(self.target, self.index)
        return Num(reader.path.facts.narrow(value), self.kind, (A_SIGNAL,) if reader.kept else ())

    def length(self, reader: Any) -> int:
        return 1 if self.kind == BOOL else bit_vectors.width_of(Num(ops.ZERO, self.kind))

    def items(self, reader: Any) -> list[Any]:
        raise HlsError("a loop over a signal never ends in MyHDL", hint="Write `for i in range(len(x))`.")

    def get_item(self, reader: Any, key: Any) -> Any:
        return bit_vectors.get_bits(reader, self.number(reader), key)

    def get_attribute(self, reader: Any, name: str) -> Any:
        if name == "next":
            # Python hands out the very intbv that later assignments change, but a copy of a bool or an item.
            return Next(self) if isinstance(self.kind, Vector) else reader.next_value(self)
        if name == "val":
            number = self.number(reader)
            return Num(number.expr, number.kind, (ITS_VALUE,) if isinstance(self.kind, Vector) else ())
        if name == "nbits":
            return self.length(reader)
        if name in ("active", "isasync") and hasattr(self.source, name):
            return getattr(self.source, name)
        known = Num(ops.ZERO, self.kind) if name in ("min", "max") else self.number(reader)
        return bit_vectors.get_attribute(reader, known, name)

    def set_attribute(self, reader: Any, name: str, value: Any) -> None:
        if name != "next":
            raise HlsError(f"a signal's '{name}' cannot be assigned", hint="Assign to .next.")
        if isinstance(value, Next) and (value.wire.target, value.wire.index) == (self.target, self.index):
            return
        if isinstance(self.kind, Item):
            number = reader.number(value)
            if number.kind != self.kind:
                raise HlsError(
                    f"this signal holds items of an enum, and cannot take {number.kind.name}",
                    hint="Assign an item of the same enum.",
                )
            reader.drive(self, number.expr)
        else:
            kind = self.kind if isinstance(self.kind, Vector) else Vector(bounds=BIT)
            reader.drive(self, reader.fitted(reader.plain_number(value), kind, self.label))

    def set_item(self, reader: Any, key: Any, value: Any) -> None:
        raise HlsError("a signal's bits are assigned through .next", hint="Write x.next[i] = value.")

    def in_place(self, reader: Any, operator: type, value: Any) -> Any:
        raise HlsError("a signal cannot be changed in place", hint="Write x.next = x + value.")

    @property
    def label(self) -> str:
        return f"'{self.target.name}'" if self.target else "the signal"


@dataclass(frozen=True, eq=False)
class Next(Symbolic):
    """`x.next` of an intbv, to be read, or on the way to `x.next[high:low] = value`."""

    wire: Wire
    description = ".next"

    def number(self, reader: Any) -> Num:
        return reader.next_value(self.wire)

    def length(self, reader: Any) -> int:
        return self.wire.length(reader)

    def get_item(self, reader: Any, key: Any) -> Any:
        return bit_vectors.get_bits(reader, self.number(reader), key)

    def get_attribute(self, reader: Any, name: str) -> Any:
        return bit_vectors.get_attribute(reader, self.number(reader), name)

    def in_place(self, reader: Any, operator: type, value: Any) -> Any:
        self.wire.set_attribute(reader, "next", reader.binary(operator, self, value))
        return self

    def set_item(self, reader: Any, key: Any, value: Any) -> None:
        wire, new = self.wire, reader.plain_number(value)
        kind = bit_vectors.vector_kind(Num(ops.ZERO, wire.kind), "assigning bits")
        if isinstance(key, slice):
            high, low, width = bit_vectors.slice_bounds(reader, key)
            if high is None and low is ops.ZERO:
                return wire.set_attribute(reader, "next", value)
            if high is None and low.is_const:
                width = kind.width - low.detail
        else:
            low, width = reader.number(key).expr, 1
            new = reader.fitted(new, Vector(bounds=BIT), "the bit")
        if width is None:
            raise HlsError("a slice that is assigned needs a constant width", hint="Write x.next[i + 4:i].")
        if kind.wraps and kind.bounds and kind.bounds != kind.bounds.full:
            raise HlsError("this modbv does not wrap at a power of two", hint="Assign all of it at once.")
        if low.range.hi < 0 or low.range.lo >= kind.width:
            raise HlsError(f"bit {low.range.lo} is outside the {kind.width} bits of {wire.label}")
        if follows_counters(low) and low.core.range.lo >= 0 and low.core.range.hi + width <= kind.width:
            reader.drive(wire, bit_vectors.slice_value(reader, new, width, False, kind), low.core, width)
            return

        def at(offset: int) -> None:
            if offset < kind.width:
                bits = bit_vectors.slice_value(reader, new, width, offset + width >= kind.width, kind)
                kept = min(width, kind.width - offset)
                reader.drive(wire, ops.bits(bits, 0, kept), ops.const(offset), kept)

        if not low.is_const:
            new, low = (reader.hold(name, Num(expr)).expr for name, expr in (("bits", new), ("offset", low)))
        reader.each_case(low, range(kind.width + kind.wraps), at)


@dataclass(frozen=True, eq=False)
class Bank(Symbolic):
    """A list of signals, or a Ram."""

    words: Any
    description = "a list of signals"
    has_positions = True

    def length(self, reader: Any) -> int:
        return len(self.words)

    def items(self, reader: Any) -> list[Any]:
        if isinstance(self.words, Ram):
            return [self.get_item(reader, index) for index in reader.iterate(range(len(self.words)))]
        return self.words

    def get_item(self, reader: Any, key: Any) -> Any:
        if isinstance(key, slice):
            return reader.new_list(list(reader.pick(self.items(reader), key)))
        index, is_ram = reader.position(key, len(self.words)), isinstance(self.words, Ram)
        if index.is_const and not is_ram:
            return self.words[index.detail]
        memory = reader.storage.memory(self.words)
        if memory is None:
            reader.refuse_counters(index)
            return reader.select(index, self.words)
        kind = (
            Vector(bounds=memory.range, width=memory.shape.bits)
            if is_ram
            else reader.storage.kind(self.words[0])
        )
        return Wire(self.words, kind, memory, index)

    def set_item(self, reader: Any, key: Any, value: Any) -> None:
        raise HlsError("this replaces a signal in the list", hint="Write x[i].next = value.")


def is_shadow(signal: Any) -> bool:
    return isinstance(signal, (objects.SliceSignal, ConcatSignal))


def shadow_value(reader: Reader, shadow: Any) -> Expr:
    """A shadow signal is only wiring, so it stands for the bits that it follows."""
    with reader.unnoticed_reads():
        if isinstance(shadow, objects.SliceSignal):
            return reader.number(reader.get_item(*objects.sliced_from(shadow))).expr
        parts = []
        for part in objects.parts_of(shadow):
            width = 1 if isinstance(part, bool) else len(part)
            parts.append((reader.number(int(part, 2) if isinstance(part, str) else part).expr, width))
        return ops.concat(parts)
