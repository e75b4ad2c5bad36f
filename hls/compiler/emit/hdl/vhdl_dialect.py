"""How VHDL-93 spells expressions, with numeric_std. `stdl` and the conversions of a bit are the package's."""

from hls.compiler.emit.hdl.code import ONE_BIT, Code, Place
from hls.compiler.emit.hdl.dialect import Dialect
from hls.compiler.ir.expr import Op
from hls.compiler.ir.netlist import Shape

LARGEST_INTEGER = (1 << 31) - 1


def type_name(signed: bool) -> str:
    return "signed" if signed else "unsigned"


class Vhdl(Dialect):
    has_types = True
    logic = {Op.AND: "and", Op.OR: "or", Op.XOR: "xor"}
    operators = {**logic, Op.DIV: "/", Op.MOD: "mod", Op.LT: "<", Op.LE: "<=", Op.EQ: "=", Op.NE: "/="}

    def literal(self, value: int, shape: Shape) -> Code:
        if shape.is_bit:
            return Code(f"'{value}'")
        if abs(value) <= LARGEST_INTEGER:
            return Code(f"to_{type_name(shape.signed)}({value}, {shape.bits})", shape)
        raw = value % (1 << shape.bits)
        digits = f'"{raw:0{shape.bits}b}"' if shape.bits % 4 else f'x"{raw:0{shape.bits // 4}x}"'
        return Code(f"{type_name(shape.signed)}'({digits})", shape)

    def beside(self, value: int, shape: Shape) -> Code:
        if abs(value) > LARGEST_INTEGER:
            return self.literal(value, shape)
        return Code(str(value), shape, "negation" if value < 0 else None)

    def assigned(self, value: int, shape: Shape) -> Code:
        return self.literal(value, shape) if value or shape.is_bit else Code("(others => '0')", shape)

    def word(self, memory: str, index: str) -> str:
        return f"{memory}({index})"

    def entry(self, table: str, index: Code) -> str:
        return f"{table}({self.integer(index)})"

    def part(self, place: Place) -> Code:
        bits = place.shape.bits
        if place.is_whole and (place.declared.is_bit or not place.shape.is_bit):
            return Code(place.base, place.declared)
        if place.shape.is_bit:
            return Code(f"{place.base}({place.position()})")
        span = f"{place.position(bits - 1)} downto {place.position()}"
        return Code(f"{place.base}({span})", Shape(bits, place.declared.signed))

    def cast(self, code: Code, signed: bool) -> Code:
        if code.shape.is_bit:
            return Code(f"{type_name(signed)}'(0 => {code.text})", Shape(1, signed))
        if code.shape.signed == signed:
            return code
        return Code(f"{type_name(signed)}({code.text})", Shape(code.shape.bits, signed))

    def padded(self, code: Code, bits: int) -> Code:
        if code.shape.is_bit:
            return Code(f"to_unsigned({code.text}, {bits})", Shape(bits))
        return Code(f"resize({self.cast(code, False).text}, {bits})", Shape(bits))

    def sign_extended(self, place: Place, bits: int) -> Code:
        return Code(f"resize({self.cast(self.part(place), True).text}, {bits})", Shape(bits, True))

    def joined(self, parts: list[Code]) -> Code:
        texts = [(part if part.shape.is_bit else self.cast(part, False)).within() for part in parts]
        return Code(f"unsigned'({' & '.join(texts)})", Shape(sum(part.shape.bits for part in parts)))

    def product(self, a: Code, b: Code, bits: int) -> Code:
        whole = Code(f"{a.within()} * {b.within()}", Shape(a.shape.bits + b.shape.bits, a.shape.signed), "*")
        if whole.shape.bits == bits:
            return whole
        # Narrowing a signed vector would keep its sign, and not its low bits.
        signed = whole.shape.signed and whole.shape.bits < bits
        return self.cast(
            Code(f"resize({self.cast(whole, signed).text}, {bits})", Shape(bits, signed)), a.shape.signed
        )

    def shifted(self, op: Op, value: Code, amount: str) -> Code:
        return Code(f"shift_{'left' if op is Op.SHL else 'right'}({value.text}, {amount})", value.shape)

    def inverted(self, code: Code) -> Code:
        return Code(f"not {code.within()}", code.shape, "not")

    def integer(self, code: Code) -> str:
        return f"to_integer({(code if code.shape.is_bit else self.cast(code, False)).text})"

    def of_counter(self, name: str, bits: int) -> Code:
        return Code(f"to_unsigned({name} mod {1 << bits}, {bits})", Shape(bits))

    def test(self, bit: Code, is_set: bool = True) -> Code:
        return Code(f"{bit.within()} = '{int(is_set)}'", ONE_BIT, "relation")

    def negated(self, test: Code) -> Code:
        return self.inverted(test)

    def of_test(self, test: Code) -> Code:
        return Code(f"stdl({test.text})")
