"""Expressions with every width written out.

One rule makes both languages agree with Python: what is asked for in a shape gives the low bits of Python's
value, and both operands of an operator have just that many. What would take its width or its sign from its
surroundings, as a product does, stands alone in a statement.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hls.compiler.emit.hdl.code import ONE_BIT, Code, Place, with_constant
from hls.compiler.emit.hdl.dialect import Dialect
from hls.compiler.emit.module_source import EnumEscapes, table_shape
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.linear import follows_counters, linear
from hls.compiler.ir.netlist import EnumType, Net, Shape
from hls.lang.numbers import Range

RELATIONS = (Op.LT, Op.LE, Op.EQ, Op.NE)
BITWISE = (Op.AND, Op.OR, Op.XOR)
SUMS = (Op.ADD, Op.SUB)
LOWEST_BIT = {Op.ADD: Op.XOR, Op.SUB: Op.XOR, Op.MUL: Op.AND}  # all that they do to it


def vector(values: Range) -> Shape:
    return Shape(values.bits, values.signed)


class ExpressionWriter:
    def __init__(
        self, dialect: Dialect, names: Any, items: dict[EnumType, dict[int, str]], typed: set[EnumType]
    ) -> None:
        self.dialect, self.names, self.items = dialect, names, items
        self.typed = typed  # the enums that are types of their own
        self.shapes: dict[Any, Shape] = {}  # of the process's variables
        self.read: dict[Any, int] = defaultdict(int)  # the bits, by owner
        self.named: set[str] = set()  # the items of enums that are written

    def spill(self, expr: Expr, shape: Shape) -> Place:
        """A variable that has its low bits."""
        raise NotImplementedError

    def spilled(self, expr: Expr) -> Place | None:
        raise NotImplementedError

    # Places

    def place(self, expr: Expr) -> Place | None:
        """Where the value already is, if that is anywhere."""
        core, source = expr.core, expr.core.detail
        if core.op is Op.READ:
            if isinstance(source, Net) and source.enum in self.typed:
                raise EnumEscapes(source.enum)
            is_net = isinstance(source, Net)
            name = self.names[source]
            return Place.whole(
                name, source.shape if is_net else self.shapes[source], source if is_net else name
            )
        if core.op is Op.LOAD:
            return self.word(source, core.args[0])
        if core.op is Op.FIELD:
            whole = self.held(core.args[0])
            terms, constant = self.lanes(core.args[1])
            return replace(whole.cut(constant, *source), lane=terms)
        if core.op is Op.BITS and (source[0] or self._is_placed(core.args[0])) and not self._is_widened(core):
            return self._bits(core.args[0], *source)
        return self.spilled(expr)

    def _is_placed(self, expr: Expr) -> bool:
        return expr.core.op in (Op.READ, Op.LOAD, Op.FIELD) or self.spilled(expr) is not None

    @staticmethod
    def _is_widened(bits: Expr) -> bool:
        """Whether it has copies of a sign among the bits of an unsigned value."""
        (low, width, signed), inner = bits.detail, bits.args[0].range
        return inner.signed and not signed and low + width > inner.bits

    def _bits(self, value: Expr, low: int, width: int, signed: bool) -> Place:
        top, values = low + width, value.range
        if top < values.bits:
            # The bits above are not worth computing.
            source = self.held(value) if self._is_placed(value) else self.spill(value, Shape(top))
            return source.cut(low, width, signed)
        source, low = self.held(value), min(low, values.bits - 1)
        if top == values.bits:
            return source.cut(low, width, signed)
        return source.cut(low, values.bits - low, values.signed)

    def held(self, expr: Expr) -> Place:
        """With at least the bits that its range needs."""
        place = self.place(expr)
        if place and place.shape.bits >= expr.range.bits:
            return place
        return self.spill(expr, Shape.of(expr.range))

    def tight(self, expr: Expr) -> Place:
        """Without bits that the range does not need, and unsigned if it is never negative."""
        return self.held(expr).cut(0, expr.range.bits, expr.range.signed)

    def word(self, memory: Any, index: Expr) -> Place:
        address = self.index(index, Range.below(memory.depth).bits)
        return Place.whole(self.dialect.word(self.names[memory], address), memory.shape, memory)

    def taken(self, place: Place) -> Code:
        bits = -1 if place.lane else (1 << place.shape.bits) - 1 << place.low
        self.read[place.owner] |= bits
        return self.dialect.part(place)

    # Integers

    def lanes(self, expr: Expr) -> tuple[str, int]:
        """A sum of loop counters, in plain integer arithmetic, and the constant that is added to it."""
        terms = linear(expr)
        constant = terms.pop(ops.ONE, 0)
        parts = [
            f"{'-' if factor < 0 else '+'} {f'{abs(factor)} * ' * (abs(factor) > 1)}{self.names[term.detail]}"
            for term, factor in sorted(terms.items(), key=lambda term: term[1] < 0)
        ]
        return " ".join(parts).removeprefix("+ "), constant

    def index(self, expr: Expr, bits: int | None = None) -> str:
        """It goes through a variable, since simulators differ on the width of a sum in brackets."""
        if expr.is_const or follows_counters(expr):
            return with_constant(*self.lanes(expr))
        bits = bits or expr.range.bits
        place = self.place(expr) or self.spill(expr, Shape(min(bits, expr.range.bits)))
        if not expr.range.signed and place.shape.bits > expr.range.bits and place.shape.bits != bits:
            place = place.cut(0, expr.range.bits)
        return self.dialect.integer(self.fitted(place.cut(0, min(bits, place.shape.bits)), bits))

    # Vectors

    def fitted(self, place: Place, bits: int) -> Code:
        if place.shape.bits >= bits:
            return self.taken(place.cut(0, bits) if place.shape.bits > bits else place)
        if place.shape.signed:
            self.taken(place)
            return self.dialect.sign_extended(place, bits)
        return self.dialect.padded(self.taken(place), bits)

    def typed_as(self, expr: Expr, shape: Shape) -> Code:
        if expr.is_const:
            return self.dialect.literal(shape.range.wrap(expr.detail), shape)
        code = self.sized(expr, shape.bits, shape.signed)
        return code if shape.is_bit else self.dialect.cast(code, shape.signed)

    def sized(self, expr: Expr, bits: int, signed: bool = False) -> Code:
        """Its low bits. They are `signed` if that is no more to write."""
        core, values, dialect = expr.core, expr.range, self.dialect
        if bits == 1:
            return self.bit(expr)
        if core.is_const:
            return self.typed_as(core, Shape(bits, signed))
        if place := self.place(expr):
            return self.fitted(place, bits)
        if bits > values.bits and not values.signed:
            return dialect.padded(self.sized(expr, values.bits), bits)
        if core.op is Op.COUNTER:
            return dialect.of_counter(self.names[core.detail], bits)
        if core.op in SUMS:
            return self.sum(expr, bits, signed, with_products=False)
        if core.op in BITWISE:
            return self._bitwise(core, bits, signed)
        if core.op is Op.BITS and bits <= core.detail[1]:
            return self.sized(ops.shr(core.args[0], ops.const(core.detail[0])), bits, signed)
        if core.op is Op.CONCAT:
            return self._joined(list(zip(core.args, core.detail, strict=True)), bits)
        if core.op is Op.SHL and core.args[1].is_const:
            return self._joined([(core.args[0], bits), (ops.ZERO, core.args[1].detail)], bits)
        if core.op is Op.SHL:
            return dialect.shifted(Op.SHL, self.typed_as(core.args[0], Shape(bits)), self.index(core.args[1]))
        if core.op is Op.TABLE and (shape := table_shape(core.detail)).bits == bits:
            return self.entry(core, shape)
        return self.fitted(self.spill(expr, Shape.of(values) if bits >= values.bits else Shape(bits)), bits)

    def entry(self, look_up: Expr, shape: Shape) -> Code:
        table = look_up.detail
        index = self.typed_as(look_up.args[0], Shape(Range.below(len(table.values)).bits))
        self.read[table] = -1
        return Code(self.dialect.entry(self.names[table], index), shape)

    def _joined(self, parts: list[tuple[Expr, int]], bits: int) -> Code:
        codes, left = list[Code](), bits
        for part, width in reversed(parts):
            if left > 0:
                codes.insert(0, self.sized(part, min(width, left)))
            left -= width
        if left > 0:
            codes.insert(0, self.sized(ops.ZERO, left))
        return self.dialect.joined(codes) if codes[1:] else codes[0]

    def _operand(self, expr: Expr, shape: Shape, casts: bool) -> Code:
        return self.typed_as(expr, shape) if casts else self.sized(expr, shape.bits)

    def _bitwise(self, expr: Expr, bits: int, signed: bool) -> Code:
        (a, b), dialect = expr.args, self.dialect
        shape, symbol = Shape(bits, signed and dialect.has_types), dialect.operators[expr.op]
        left = self._operand(a, shape, dialect.has_types)
        if expr.op is Op.XOR and b.is_const and ~b.detail % (1 << bits) == 0:
            return dialect.inverted(left)
        right = self._operand(b, shape, dialect.has_types)
        shape = Shape(bits, left.shape.signed and right.shape.signed)
        return Code(f"{left.within(symbol)} {symbol} {right.within(symbol)}", shape, symbol)

    # Sums and products

    def _terms(self, expr: Expr, at_root: bool = True) -> Iterator[Expr]:
        if expr.core.op in SUMS and (at_root or not self.spilled(expr)):
            for arg in expr.core.args:
                yield from self._terms(arg, at_root=False)
        else:
            yield expr

    def sum(self, expr: Expr, bits: int, signed: bool, with_products: bool) -> Code:
        """Signed operands are marked so where synthesis can then narrow an adder, or a product needs it."""
        terms, dialect = list(self._terms(expr)), self.dialect
        products = [term for term in terms if term.core.op is Op.MUL] if with_products else []
        factors = [factor for term in products for factor in term.core.args]
        has_signs = any(term.range.signed and not term.is_const for term in terms)
        has_signs |= any(factor.range.signed for factor in factors)
        needs_signs = has_signs and bool(terms[2:] or products or expr.range.bits < bits)
        shape = Shape(bits, has_signs or (signed and not products) if dialect.has_types else needs_signs)

        def written(part: Expr, at_root: bool = False) -> Code:
            core = part.core
            if part in products and (at_root or not self.spilled(part)):
                return dialect.product(*(self._factor(factor, shape) for factor in core.args), bits)  # type: ignore[call-arg, arg-type]
            if core.op not in SUMS or (not at_root and self.spilled(part)):
                return self._operand(part, shape, dialect.has_types or needs_signs)
            (a, b), symbol = core.args, "+" if core.op is Op.ADD else "-"
            if a is ops.ZERO and symbol == "-" and (shape.signed or not dialect.has_types):
                operand = written(b)
                return Code(f"-{operand.within()}", operand.shape, "negation")
            left = written(a)
            if b.is_const:
                symbol = symbol if b.detail >= 0 else "+" if symbol == "-" else "-"
                right = dialect.beside(shape.range.wrap(abs(b.detail)), shape)
            else:
                right = written(b)
            text = f"{left.within('*' if left.operator == '*' else 'sum')} {symbol} {right.within('*')}"
            return Code(text, Shape(bits, left.shape.signed and right.shape.signed), "sum")

        return written(expr, at_root=True)

    def _factor(self, factor: Expr, product: Shape) -> Code:
        """As narrow as it can be, since that decides the size of the multiplier."""
        bits = min(product.bits, factor.range.signed_bits if product.signed else factor.range.bits)
        if factor.is_const:
            return self.typed_as(factor, Shape(bits, product.signed))
        return self.dialect.cast(self.fitted(self.tight(factor), bits), product.signed)

    # Bits and truth values

    def bit(self, expr: Expr) -> Code:
        """Its lowest."""
        core, dialect = expr.core, self.dialect
        if core.is_const:
            return dialect.literal(core.detail & 1, ONE_BIT)
        if self._enum_of(core) in self.typed or (core.op in RELATIONS and not self.spilled(expr)):
            return dialect.of_test(self.condition(expr))
        if place := self.place(expr):
            return self.taken(place.cut(0, 1))
        if core.op is Op.NOT:
            return dialect.negated(self.bit(core.args[0]))
        if (op := LOWEST_BIT.get(core.op, core.op)) in BITWISE:
            return self._logic(op, [self.bit(arg) for arg in core.args])
        if core.op is Op.BITS:
            return self.bit(ops.shr(core.args[0], ops.const(core.detail[0])))
        if core.op is Op.CONCAT:
            return self.bit(core.args[-1])
        return self.taken(self.spill(expr, ONE_BIT if core.op is Op.MUX else Shape(2)).cut(0, 1))

    def _logic(self, op: Op, operands: list[Code]) -> Code:
        symbol = self.dialect.logic[op]
        bare = ("relation",) if op is not Op.XOR else ()
        texts = (each.text if each.operator in (*bare, "not") else each.within(symbol) for each in operands)
        return Code(f" {symbol} ".join(texts), ONE_BIT, symbol)

    def condition(self, expr: Expr, holds: bool = True) -> Code:
        core, dialect = expr.core, self.dialect
        if core.op is Op.NOT:
            return self.condition(core.args[0], not holds)
        if (enum := self._enum_of(core)) and int(holds) in self.items[enum]:  # which has two items
            return self._relation(Op.EQ, core, ops.const(holds))
        is_logic = core.op in BITWISE and all(arg.is_bit for arg in core.args)
        if self.spilled(expr) or not (is_logic or core.op in RELATIONS):
            return dialect.test(self.bit(expr), holds)
        if is_logic:
            test = self._logic(core.op, [self.condition(arg) for arg in core.args])
        else:
            test = self._relation(core.op, *core.args)
        return test if holds else dialect.negated(test)

    def _relation(self, op: Op, left: Expr, right: Expr) -> Code:
        dialect = self.dialect
        if op in (Op.EQ, Op.NE) and (enum := self._enum_of(left) or self._enum_of(right)):
            if all(self.is_item(side, enum) for side in (left, right)):
                return dialect.related(op, self.item(left, enum), self.item(right, enum))
        if all(side.is_const or follows_counters(side) for side in (left, right)):
            return dialect.related(op, self.index(left), self.index(right))
        if left.is_bit and right.is_bit and op in (Op.EQ, Op.NE):
            return dialect.related(op, self.bit(left).within(), self.bit(right).within())
        a, b = self.compared(left, right)
        return dialect.related(op, a.within("sum"), b.within("sum"))

    def compared(self, *sides: Expr) -> list[Code]:
        """In one shape, which is that of the places if they are whole."""
        places = [self.place(side) if side.core.op in (Op.READ, Op.LOAD) else None for side in sides]
        values = [
            place.shape.range if place else side.range for place, side in zip(places, sides, strict=True)
        ]
        shape = vector(values[0] | values[1])
        return [
            self.dialect.beside(side.detail, shape) if side.is_const else self.typed_as(side, shape)
            for side in sides
        ]

    # Enums

    @staticmethod
    def _enum_of(expr: Expr) -> EnumType | None:
        return getattr(expr.core.detail, "enum", None) if expr.core.op is Op.READ else None

    def is_item(self, expr: Expr, enum: EnumType) -> bool:
        return expr.detail in self.items[enum] if expr.is_const else self._enum_of(expr) is enum

    def item(self, expr: Expr, enum: EnumType) -> str:
        if expr.is_const:
            self.named.add(name := self.items[enum][expr.detail])
            return name
        self.read[expr.core.detail] = -1
        return self.names[expr.core.detail]
