"""Operands that mean the same wherever MyHDL's converter puts them."""

from __future__ import annotations

from dataclasses import dataclass

from hls.compiler.ir.netlist import Shape
from hls.lang.numbers import Range

BIT_SHAPE = Shape(1, is_bit=True)
PLAIN_LITERALS = Range(1 - 2**30, 2**30 - 1)  # beyond these, both languages lose the sign or the size


@dataclass(frozen=True)
class Atom:
    """A name, a word of an array, a slice or a concatenation: exact, and of a declared shape."""

    code: str
    shape: Shape
    sliceable: bool = False
    pieces: tuple[str, ...] = ()  # its raw bits, if `code` is more than that

    @property
    def raw(self) -> tuple[str, ...]:
        # MyHDL's concat raises if its first argument is negative.
        return self.pieces or (f"{self.code}[{self.shape.bits}:]" if self.shape.signed else self.code,)

    def cut(self, low: int, width: int, signed: bool = False) -> Atom:
        assert self.sliceable and low + width <= self.shape.bits
        if width == 1 and not signed:
            return Atom(f"{self.code}[{low}]", BIT_SHAPE)
        if (width, signed) == (self.shape.bits, self.shape.signed):
            return self
        return joined((f"{self.code}[{low + width}:{low or ''}]",), Shape(width, signed))

    def as_vector(self, signed: bool) -> Atom:
        """The same value with this signedness. A signed atom stays signed."""
        if not self.shape.is_bit and (self.shape.signed or not signed):
            return self
        return joined(("False", *self.raw), Shape(self.shape.bits + 1, signed))


def joined(pieces: tuple[str, ...], shape: Shape) -> Atom:
    code = pieces[0] if len(pieces) == 1 else f"concat({', '.join(pieces)})"
    return Atom(f"{code}.signed()" if shape.signed else code, shape, pieces=pieces)


def sized(value: int, shape: Shape) -> Atom:
    return joined((f"intbv({value % (1 << shape.bits)})[{shape.bits}:]",), Shape(shape.bits, shape.signed))


def zeros(count: int) -> tuple[str, ...]:
    return () if count == 0 else ("False",) if count == 1 else (f"intbv(0)[{count}:]",)


def survives_cast(source: Shape, target: Shape) -> bool:
    """Whether VHDL's cast keeps the low bits of any value. `resize` moves a sign bit when it narrows."""
    if not source.signed:
        return True
    return source.bits <= target.bits if target.signed else source.bits >= target.bits
