"""What Verilog and VHDL spell differently."""

from abc import ABC, abstractmethod

from hls.compiler.emit.hdl.code import ONE_BIT, Code, Place
from hls.compiler.ir.expr import Op
from hls.compiler.ir.netlist import Shape


class Dialect(ABC):
    has_types: bool  # operands must agree in signedness, and enums are no numbers
    operators: dict[Op, str]  # on vectors
    logic: dict[Op, str]  # on truth values

    @abstractmethod
    def literal(self, value: int, shape: Shape) -> Code:
        """The value is one of the shape."""

    def beside(self, value: int, shape: Shape) -> Code:
        """A literal that is added to a vector of this shape, or compared with one."""
        return self.literal(value, shape)

    def assigned(self, value: int, shape: Shape) -> Code:
        return self.literal(value, shape)

    @abstractmethod
    def word(self, memory: str, index: str) -> str: ...

    @abstractmethod
    def entry(self, table: str, index: Code) -> str: ...

    @abstractmethod
    def part(self, place: Place) -> Code:
        """Its bits, in whichever signedness that gives."""

    @abstractmethod
    def cast(self, code: Code, signed: bool) -> Code:
        """The same bits as a vector."""

    @abstractmethod
    def padded(self, code: Code, bits: int) -> Code:
        """With zeros above."""

    @abstractmethod
    def sign_extended(self, place: Place, bits: int) -> Code: ...

    @abstractmethod
    def joined(self, parts: list[Code]) -> Code: ...

    @abstractmethod
    def product(self, a: Code, b: Code, bits: int) -> Code:
        """Its low bits. The factors have one signedness, and widths of their own."""

    @abstractmethod
    def shifted(self, op: Op, value: Code, amount: str) -> Code: ...

    @abstractmethod
    def inverted(self, code: Code) -> Code: ...

    @abstractmethod
    def integer(self, code: Code) -> str:
        """For an index or an amount."""

    @abstractmethod
    def of_counter(self, name: str, bits: int) -> Code: ...

    def test(self, bit: Code, is_set: bool = True) -> Code:
        return bit if is_set else self.negated(bit)

    @abstractmethod
    def negated(self, test: Code) -> Code: ...

    def of_test(self, test: Code) -> Code:
        """A truth value as a bit."""
        return test

    def related(self, op: Op, a: str, b: str) -> Code:
        return Code(f"{a} {self.operators[op]} {b}", ONE_BIT, "relation")
