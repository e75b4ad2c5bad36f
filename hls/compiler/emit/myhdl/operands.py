"""Expressions as atoms and conditions. Whatever is neither goes through a variable first."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hls.compiler.emit.module_source import EnumEscapes
from hls.compiler.emit.myhdl.atoms import BIT_SHAPE, PLAIN_LITERALS, Atom, joined, sized, zeros
from hls.compiler.emit.myhdl.lines import Line, Lines
from hls.compiler.emit.names import PURPOSES, Names
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.linear import follows_counters, linear
from hls.compiler.ir.netlist import EnumType, Net, Shape
from hls.support.errors import Location

RELATIONS = {Op.LT: ("<", ">"), Op.LE: ("<=", ">="), Op.EQ: ("==", "=="), Op.NE: ("!=", "!=")}
LOGIC = {Op.AND: "and", Op.OR: "or", Op.XOR: "!="}


@dataclass(frozen=True)
class Target:
    code: str  # what stands left of the =
    shape: Shape
    is_whole: bool = True
    is_variable: bool = False


def variable_target(name: str, shape: Shape) -> Target:
    return Target(name if shape.is_bit else f"{name}[:]", shape, is_variable=True)


class OperandWriter:
    def __init__(self, scope: Names, names: dict[Any, str], enums: dict[EnumType, dict[int, str]]) -> None:
        self.scope, self.names = scope, ChainMap({}, names)
        self.enums = enums  # those that keep their names, with the code for each item
        self.shapes: dict[Any, Shape] = {}  # of the process's variables
        self.temporaries: dict[str, Shape] = {}
        self.lines: Lines = []
        self.location: Location | None = None
        self._stem = "value"
        self._spilled: ChainMap[tuple[Expr, Shape], Atom] = ChainMap()
        self._pool: dict[tuple[str, Shape], list[str]] = {}
        self._in_use: dict[tuple[str, Shape], int] = {}

    def assign(self, target: Target, value: Expr) -> None:
        raise NotImplementedError

    def start_statement(self, stem: str, location: Location | None) -> None:
        """A temporary lasts for one statement, and the next may use it again."""
        self._stem, self.location, self._spilled, self._in_use = stem, location, ChainMap(), {}

    def write(self, target: Target, code: str) -> None:
        self.lines.append(Line(f"{target.code} = {code}", self.location))

    def nested(self, write: Callable[[], None]) -> Lines:
        outer, self.lines = (self.lines, self._spilled), []
        self._spilled = self._spilled.new_child()
        write()
        inner, (self.lines, self._spilled) = self.lines, outer
        return inner

    def temporary(self, purpose: str, shape: Shape) -> Atom:
        key = (f"{self._stem}_{purpose}", shape)
        pool, position = self._pool.setdefault(key, []), self._in_use.get(key, 0)
        if position == len(pool):
            pool.append(self.scope.claim(key[0]))
            self.temporaries[pool[-1]] = shape
        self._in_use[key] = position + 1
        return Atom(pool[position], shape, sliceable=not shape.is_bit)

    def spill(self, expr: Expr, shape: Shape | None = None) -> Atom:
        shape = shape or Shape.of(expr.range)
        if (expr, shape) not in self._spilled:
            made = self.temporary(PURPOSES.get(expr.core.op, "bits"), shape)
            self.assign(variable_target(made.code, shape), expr)
            self._spilled[expr, shape] = made
        return self._spilled[expr, shape]

    def spill_code(self, code: str, shape: Shape) -> Atom:
        made = self.temporary("bits", shape)
        self.write(variable_target(made.code, shape), code)
        return made

    def is_spilled(self, expr: Expr) -> bool:
        return (expr, Shape.of(expr.range)) in self._spilled

    def enum_of(self, expr: Expr) -> EnumType | None:
        source = expr.core.detail
        is_named = expr.core.op is Op.READ and isinstance(source, Net) and source.enum in self.enums
        return source.enum if is_named else None

    def enum_operand(self, expr: Expr, enum: EnumType) -> str:
        if expr.is_const and expr.detail in self.enums[enum]:
            return self.enums[enum][expr.detail]
        if self.enum_of(expr) is not enum:
            raise EnumEscapes(enum)
        return self.names[expr.core.detail]

    def atom(self, expr: Expr) -> Atom:
        core = expr.core
        if enum := self.enum_of(expr):
            raise EnumEscapes(enum)
        if core.op is Op.CONST:
            return sized(core.detail, Shape.of(core.range))
        if core.op in (Op.READ, Op.LOAD):
            shape = self.shapes.get(core.detail) or core.detail.shape
            index = f"[{self.index(core.args[0])}]" if core.op is Op.LOAD else ""
            return Atom(self.names[core.detail] + index, shape, sliceable=not shape.is_bit)
        if core.op is Op.BITS:
            return self._bits(core.args[0], *core.detail)
        if core.op is Op.CONCAT:
            pieces = [p for part in zip(core.args, core.detail, strict=True) for p in self._exactly(*part)]
            return joined(tuple(pieces), Shape(sum(core.detail)))
        if core.op is Op.SHL and core.args[1].is_const:
            value, amount = self.tight(core.args[0]), core.args[1].detail
            return joined((*value.raw, *zeros(amount)), Shape(value.shape.bits + amount, value.shape.signed))
        return self.spill(expr)

    def is_atomic(self, expr: Expr) -> bool:
        core = expr.core
        simple = core.op in (Op.CONST, Op.READ, Op.LOAD, Op.BITS, Op.CONCAT)
        return simple or (core.op is Op.SHL and core.args[1].is_const) or self.is_spilled(expr)

    def _sliceable(self, expr: Expr) -> Atom:
        atom = self.atom(expr)
        if atom.sliceable:
            return atom
        return self.spill_code(atom.code, Shape(atom.shape.bits, atom.shape.signed))

    def _bits(self, value: Expr, low: int, width: int, signed: bool) -> Atom:
        if not self.is_atomic(value) and low + width < value.range.bits and value.core.op in (Op.ADD, Op.SUB):
            top = low + width  # the bits above are not worth computing
            return self.spill(ops.bits(value, 0, top), Shape(top)).cut(low, width, signed)
        source = self._sliceable(value)
        top = source.shape.bits
        if low + width <= top:
            return source.cut(low, width, signed)
        if not value.range.signed:
            return source.cut(low, top - low)
        if signed:
            return source.cut(min(low, top - 1), max(1, top - low), signed=True)
        return self.spill_code(source.code, Shape(low + width, signed=True)).cut(low, width)

    def tight(self, expr: Expr) -> Atom:
        """Without bits that the range does not need, and unsigned if it is never negative."""
        atom, needed = self.atom(expr), expr.range
        if atom.shape.bits <= needed.bits and (needed.signed or not atom.shape.signed):
            return atom
        if not atom.sliceable:
            atom = self.spill_code(atom.code, atom.shape)
        return atom.cut(0, min(needed.bits, atom.shape.bits), needed.signed)

    def _exactly(self, expr: Expr, width: int) -> tuple[str, ...]:
        if expr.is_const:
            return (str(bool(expr.detail)),) if width == 1 else sized(expr.detail, Shape(width)).raw
        atom = self.atom(expr)
        atom = self.tight(expr) if atom.shape.bits > width else atom
        return (*zeros(width - atom.shape.bits), *atom.raw)

    def integer(self, expr: Expr) -> str:
        """A sum of loop counters, in plain integer arithmetic."""
        terms = linear(expr)
        constant = terms.pop(ops.ONE, 0)
        parts = [
            (f, self.names[t.detail] if abs(f) == 1 else f"{abs(f)} * {self.names[t.detail]}")
            for t, f in terms.items()
        ]
        parts += [(constant, str(abs(constant)))] if constant or not parts else []
        parts.sort(key=lambda part: part[0] < 0)
        return " ".join(f"{'-' if sign < 0 else '+'} {code}" for sign, code in parts).removeprefix("+ ")

    def index(self, expr: Expr) -> str:
        if expr.is_const or follows_counters(expr):
            return self.integer(expr)
        return self.tight(expr).as_vector(signed=False).code

    def condition(self, expr: Expr, inside: Op | None = None) -> str:
        """The lowest bit as a bool. It gets brackets if it stands `inside` another operator."""
        core = expr.core
        if expr.is_const:
            return str(bool(expr.detail & 1))
        for tested, code in ((core, 1), (core.args[0] if core.op is Op.NOT else core, 0)):
            if enum := self.enum_of(tested):  # of an enum with two items
                test = f"{self.names[tested.core.detail]} == {self.enum_operand(ops.const(code), enum)}"
                return f"({test})" if inside in (Op.NOT, Op.XOR) else test
        if core.op in RELATIONS and not self.is_spilled(expr):
            test, bare = self._relation(core), inside not in (Op.NOT, Op.XOR)
        elif core.op is Op.NOT:
            test, bare = f"not {self.condition(core.args[0], Op.NOT)}", inside not in (Op.NOT, Op.XOR)
        elif core.op in LOGIC and all(arg.is_bit for arg in core.args) and not self.is_spilled(expr):
            test = f" {LOGIC[core.op]} ".join(self.condition(arg, core.op) for arg in core.args)
            bare = inside is None or (inside is core.op and inside is not Op.XOR)
        else:
            return self._lowest_bit(core).code
        return test if bare else f"({test})"

    def _lowest_bit(self, expr: Expr) -> Atom:
        if expr.op is Op.FIELD and expr.detail == (1, False):
            return Atom(f"{self.atom(expr.args[0]).code}[{self.integer(expr.args[1])}]", BIT_SHAPE)
        needs_vector = expr.op not in (Op.MUX, *RELATIONS) and not self.is_atomic(expr)
        atom = (
            self.spill(expr, Shape(expr.range.bits, expr.range.signed)) if needs_vector else self.atom(expr)
        )
        if atom.shape.is_bit:
            return atom
        return (atom if atom.sliceable else self.spill_code(atom.code, atom.shape)).cut(0, 1)

    def _relation(self, expr: Expr) -> str:
        (left, right), (symbol, mirrored) = expr.args, RELATIONS[expr.op]
        if enum := self.enum_of(left) or self.enum_of(right):
            if expr.op not in (Op.EQ, Op.NE):
                raise EnumEscapes(enum)
            return f"{self.enum_operand(left, enum)} {symbol} {self.enum_operand(right, enum)}"
        if left.is_const:
            left, right, symbol, mirrored = right, left, mirrored, symbol
        if right.is_const and right.detail in PLAIN_LITERALS:
            a, b = self.atom(left).as_vector(right.detail < 0).code, str(right.detail)
            plain_case = right.detail >= 0
        else:
            atoms = [self.atom(left), self.atom(right)]
            signed = any(atom.shape.signed for atom in atoms)
            a, b = (atom.as_vector(signed).code for atom in atoms)
            plain_case = b.isidentifier()
        # MyHDL turns `name == x` in an elif chain into a case, and gets all but plain numbers wrong.
        return (
            f"{b} {mirrored} {a}"
            if symbol == "==" and a.isidentifier() and not plain_case
            else f"{a} {symbol} {b}"
        )
