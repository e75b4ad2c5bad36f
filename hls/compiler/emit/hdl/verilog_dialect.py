"""How Verilog-2001 spells expressions."""

from hls.compiler.emit.hdl.code import ONE_BIT, Code, Place
from hls.compiler.emit.hdl.dialect import Dialect
from hls.compiler.ir.expr import Op
from hls.compiler.ir.netlist import Shape

LARGEST_DECIMAL = 1 << 16


class Verilog(Dialect):
    has_types = False
    operators = {
        **{Op.AND: "&", Op.OR: "|", Op.XOR: "^", Op.DIV: "/", Op.MOD: "%"},
        **{Op.LT: "<", Op.LE: "<=", Op.EQ: "==", Op.NE: "!="},
    }
    logic = {Op.AND: "&&", Op.OR: "||", Op.XOR: "^"}

    def literal(self, value: int, shape: Shape) -> Code:
        if shape.bits == 1 and not shape.signed:
            return Code(f"1'b{value}", shape)
        size = f"{shape.bits}'{'s' * shape.signed}"
        if abs(value) >= LARGEST_DECIMAL or -value == 1 << shape.bits - 1:
            return Code(f"{size}h{value % (1 << shape.bits):x}", shape)
        return Code(f"-{size}d{-value}", shape, "negation") if value < 0 else Code(f"{size}d{value}", shape)

    def word(self, memory: str, index: str) -> str:
        return f"{memory}[{index}]"

    def entry(self, table: str, index: Code) -> str:
        return f"{table}({index.text})"

    def part(self, place: Place) -> Code:
        bits = place.shape.bits
        if place.is_whole:
            return Code(place.base, place.declared)
        if bits == 1:
            return Code(f"{place.base}[{place.position()}]")
        span = f"{place.position()} +: {bits}" if place.lane else f"{place.position(bits - 1)}:{place.low}"
        return Code(f"{place.base}[{span}]", Shape(bits))

    def cast(self, code: Code, signed: bool) -> Code:
        if code.shape.signed == signed:
            return code
        return Code(f"${'signed' if signed else 'unsigned'}({code.text})", Shape(code.shape.bits, signed))

    def padded(self, code: Code, bits: int) -> Code:
        return self.joined([self.literal(0, Shape(bits - code.shape.bits)), code])

    def sign_extended(self, place: Place, bits: int) -> Code:
        sign, copies = self.part(place.cut(place.shape.bits - 1, 1)).text, bits - place.shape.bits
        return self.joined(
            [Code(f"{{{copies}{{{sign}}}}}" if copies > 1 else sign, Shape(copies)), self.part(place)]
        )

    def joined(self, parts: list[Code]) -> Code:
        texts = (part.text[1:-1] if isinstance(part, _Joined) else part.text for part in parts)
        return _Joined(f"{{{', '.join(texts)}}}", Shape(sum(part.shape.bits for part in parts)))

    def product(self, a: Code, b: Code, bits: int) -> Code:
        left, right = (f"$signed({x.text})" if x.operator == "negation" else x.within() for x in (a, b))
        return Code(f"{left} * {right}", Shape(bits, a.shape.signed), "*")

    def shifted(self, op: Op, value: Code, amount: str) -> Code:
        symbol = "<<" if op is Op.SHL else ">>>" if value.shape.signed else ">>"
        return Code(
            f"{value.within()} {symbol} {f'({amount})' if ' + ' in amount or ' - ' in amount else amount}",
            value.shape,
            symbol,
        )

    def inverted(self, code: Code) -> Code:
        return Code(f"~{code.within()}", code.shape, "not")

    def integer(self, code: Code) -> str:
        return self.cast(code, signed=False).text

    def of_counter(self, name: str, bits: int) -> Code:
        return Code(f"{name}[{bits - 1}:0]", Shape(bits))

    def negated(self, test: Code) -> Code:
        return Code(f"!{test.within()}", ONE_BIT, "not")


class _Joined(Code):
    """A concatenation, whose braces another does not need."""
