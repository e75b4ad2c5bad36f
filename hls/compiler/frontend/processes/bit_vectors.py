"""MyHDL's intbv and modbv. Their operators give different types, and the type decides what `~` means."""

from __future__ import annotations

import ast
from dataclasses import dataclass
from typing import Any

from myhdl import intbv, modbv

from hls.compiler.frontend.reading.kinds import BOOL, Integer, Kind
from hls.compiler.frontend.reading.values import Intrinsic, Mutable, Num, Reader, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.linear import constant_gap, follows_counters
from hls.compiler.ir.netlist import EnumType, Net, Shape
from hls.lang.numbers import BIT, Range
from hls.support.errors import HlsError


@dataclass(frozen=True)
class Vector(Kind):
    name: str = "an intbv"
    bounds: Range | None = None
    width: int = 0  # 0 if it has none, like the result of a bitwise operator
    wraps: bool = False

    @staticmethod
    def of(value: Any) -> Vector:
        bounded = value.min is not None and value.max is not None
        bounds = Range(value.min, value.max - 1) if bounded else None
        return Vector(bounds=bounds, width=len(value), wraps=isinstance(value, modbv))

    @staticmethod
    def sized(width: int, signed: bool = False, wraps: bool = False) -> Vector:
        return Vector(bounds=Range.of_bits(width, signed), width=width, wraps=wraps)

    @property
    def unsigned(self) -> bool:
        return bool(self.width) and not (self.bounds and self.bounds.signed)


@dataclass(frozen=True)
class Item(Kind):
    name: str = "an enum item"
    enum: EnumType | None = None


UNSIZED = Vector()


def vector_kind(number: Num, use: str) -> Vector:
    if not isinstance(number.kind, Vector):
        raise HlsError(
            f"{use} needs an intbv, but this is {number.kind.name}",
            hint="Shift and mask instead, as in (x >> 4) & 15, or copy it with t[:] = x.",
        )
    return number.kind


def slice_bounds(reader: Reader, key: slice) -> tuple[Expr | None, Expr, int | None]:
    """The top (None if open), the bottom, and the width if that is a constant."""
    if key.step is not None:
        raise HlsError("a slice of bits has no step")
    low = ops.ZERO if key.stop is None else reader.number(key.stop).expr
    high = None if key.start is None else reader.number(key.start).expr
    width = None if high is None else constant_gap(high, low)
    if low.range.hi < 0 or (width is not None and width < 1):
        raise HlsError(
            "a slice of bits is written x[high:low], with high > low >= 0",
            hint="The lowest two bits are x[2:0].",
        )
    return high, ops.assume(low, Range(0, low.range.hi)), width


def get_bits(reader: Reader, number: Num, key: Any) -> Any:
    kind, value = vector_kind(number, "taking bits"), number.expr
    if not isinstance(key, slice):
        return reader.result(_bits_at(value, reader.number(key).expr, 1), BOOL)
    high, low, width = slice_bounds(reader, key)
    if high is None:
        return Num(ops.shr(value, low), Vector(wraps=kind.wraps))
    if width is None:
        masked = ops.and_(value, ops.sub(ops.shl(ops.ONE, high), ops.ONE))
        return Num(ops.shr(masked, low), Kind("a slice whose width depends on the data"))
    return Num(reader.path.facts.narrow(_bits_at(value, low, width)), Vector.sized(width, wraps=kind.wraps))


def _bits_at(value: Expr, low: Expr, width: int) -> Expr:
    source = value.core.detail
    if value.core.op is Op.READ and follows_counters(low):
        shape = source.shape if isinstance(source, Net) else Shape.of(source.range)
        if low.core.range.lo >= 0 and low.core.range.hi + width <= shape.bits:
            return ops.field(value.core, low.core, width)
    return ops.bits(ops.shr(value, low), 0, width)


def get_attribute(reader: Reader, number: Num, name: str) -> Any:
    kind = vector_kind(number, f".{name}")
    if name in ("min", "max"):
        return kind.bounds and (kind.bounds.lo if name == "min" else kind.bounds.hi + 1)
    if name not in ("signed", "unsigned"):
        raise HlsError(f"an intbv has no attribute '{name}' in a circuit")
    signed = name == "signed"
    if not kind.width:
        return Intrinsic(lambda: Num(number.expr, UNSIZED))
    return Intrinsic(
        lambda: Num(ops.bits(number.expr, 0, kind.width, signed), Vector.sized(kind.width, signed))
    )


def width_of(number: Num) -> int:
    if isinstance(number.kind, Item) and number.kind.enum:
        return max(number.kind.enum.items).bit_length() or 1
    return vector_kind(number, "len()").width


def invert(number: Num) -> Num:
    kind = number.kind
    if kind == BOOL:
        return Num(ops.invert(number.expr), INVERTED_BOOL)
    if vector_kind(number, "~").unsigned:
        assert isinstance(kind, Vector)
        return Num(ops.xor(number.expr, ops.const((1 << kind.width) - 1)), UNSIZED)
    return Num(ops.invert(number.expr), UNSIZED)


INVERTED_BOOL = Kind("an inverted bool")


def result_kind(op: type, a: Kind, b: Kind) -> Kind | None:
    """The type of `a op b`, where an intbv makes it other than Python's own."""
    operands = (
        (a, b)
        if op in (ast.BitAnd, ast.BitOr, ast.BitXor)
        else (a,)
        if op in (ast.LShift, ast.RShift)
        else ()
    )
    return UNSIZED if any(isinstance(kind, Vector) for kind in operands) else None


def construct(cls: type, reader: Reader, val: Any = 0, min: Any = None, max: Any = None) -> Num:
    lo, hi = (None if end is None else reader.constant(end, "a bound of an intbv") for end in (min, max))
    if not isinstance(val, Symbolic):
        made = reader.native(lambda: [cls(val, min=lo, max=hi)])[0]
        return Num(ops.const(int(made)), Vector.of(made))
    number = reader.number(val)
    if isinstance(number.kind, Vector):  # MyHDL takes the bounds of an intbv, and ignores those given
        return Num(
            number.expr, Vector(bounds=number.kind.bounds, width=number.kind.width, wraps=cls is modbv)
        )
    kind = Vector.of(reader.native(lambda: [cls(lo or 0, min=lo, max=hi)])[0]) if hi is not None else UNSIZED
    return Num(reader.fitted(number.expr, kind, "the intbv"), kind)


def concat(reader: Reader, *arguments: Any) -> Num:
    parts = []
    for argument in arguments:
        if isinstance(argument, str):
            parts.append((ops.const(reader.native(int, argument, 2)), len(argument)))
            continue
        number = reader.number(argument)
        width = 1 if number.kind == BOOL else number.kind.width if isinstance(number.kind, Vector) else 0
        if not width and (parts or not (isinstance(number.kind, Integer) or number.kind == UNSIZED)):
            raise HlsError(
                f"argument {len(parts) + 1} of concat has no width",
                hint="Give it one with a slice, such as x[8:].",
            )
        parts.append((number.expr, width))
    (head, head_width), rest = parts[0], parts[1:]
    total = sum(width for _, width in parts)
    if head_width and head.range.lo >= 0:
        return Num(ops.concat(parts), Vector.sized(total))
    joined = ops.or_(ops.shl(head, ops.const(total - head_width)), ops.concat(rest)) if rest else head
    if not head_width:
        return Num(joined, UNSIZED)
    # MyHDL does not mask the first part, so it raises on a negative one.
    reader.fitted(joined, Vector.sized(total), "the result of concat")
    return Num(ops.concat(parts), Vector.sized(total))


def slice_value(reader: Reader, value: Expr, width: int, at_top: bool, kind: Vector) -> Expr:
    """The bits that `x[high:low] = value` stores."""
    if value.range.lo < 0 and not at_top and (kind.wraps or not kind.unsigned):
        raise HlsError(
            "a negative value in a slice also sets all the bits above the slice, in MyHDL",
            hint=f"Assign just its bits: value[{width}:], or value & {(1 << width) - 1}.",
        )
    allowed = Range(-(1 << width) if kind.wraps or not kind.unsigned else 0, (1 << width) - 1)
    return ops.bits(reader.fitted(value, Vector(bounds=allowed), "the slice"), 0, width)


class Cell(Mutable):
    """A variable that holds an intbv. Two names can share one."""

    description = "an intbv"

    def __init__(self, kind: Vector) -> None:
        super().__init__()
        self.kind = kind

    def twin(self, others: list[Mutable]) -> Mutable | None:
        return Cell(self.kind) if all(isinstance(o, Cell) and o.kind == self.kind for o in others) else None

    def number(self, reader: Any) -> Num:
        return Num(reader.number(self.contents(reader)).expr, self.kind, (self,))

    def length(self, reader: Any) -> int:
        return self.kind.width

    def items(self, reader: Any) -> list[Any]:
        return reader.iterate(self.number(reader))

    def get_item(self, reader: Any, key: Any) -> Any:
        return get_bits(reader, self.number(reader), key)

    def get_attribute(self, reader: Any, name: str) -> Any:
        return get_attribute(reader, self.number(reader), name)

    def store(self, reader: Reader, value: Expr) -> None:
        self.fill(reader, Num(reader.fitted(value, self.kind, f"'{self.name}'")))

    def in_place(self, reader: Any, operator: type, value: Any) -> Any:
        self.store(reader, reader.number(reader.binary(operator, self, value)).expr)
        return self

    def set_item(self, reader: Any, key: Any, value: Any) -> None:
        new = reader.plain_number(value)
        if isinstance(key, slice):
            high, low, width = slice_bounds(reader, key)
        else:
            high, low, width = ops.ZERO, reader.number(key).expr, 1
            new = reader.fitted(new, Vector(bounds=BIT), "the bit")
        if high is None and low is ops.ZERO:
            return self.store(reader, new)
        old = self.number(reader).expr
        if high is None:
            kept = ops.and_(old, ops.sub(ops.shl(ops.ONE, low), ops.ONE))
            return self.store(reader, ops.or_(ops.shl(new, low), kept))
        if width is None:
            raise HlsError("a slice that is assigned needs a constant width", hint="Write x[i + 4:i].")
        new = reader.fitted(new, Vector(bounds=Range(-(1 << width), (1 << width) - 1)), "the slice")
        if low.is_const and min(old.range.lo, new.range.lo) >= 0:
            above = ops.shr(old, ops.const(low.detail + width))
            return self.store(
                reader, ops.concat([(above, above.range.bits), (new, width), (old, low.detail)])
            )
        cleared = ops.and_(old, ops.invert(ops.shl(ops.const((1 << width) - 1), low)))
        self.store(reader, ops.or_(cleared, ops.shl(new, low)))


CONSTRUCTORS = (intbv, modbv)
