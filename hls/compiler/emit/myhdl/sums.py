"""When a whole sum of products is right as one statement, in both languages.

Verilog works at the width of the target or wider, so it is right if all operands have one signedness.
MyHDL widens every VHDL operand if the target is wider than all of them. If not, each `+` works at the
width of its wider operand, and loses a carry unless the ranges show that there is none.
"""

from dataclasses import dataclass

from hls.compiler.emit.myhdl.atoms import survives_cast
from hls.compiler.ir.netlist import Shape
from hls.lang.numbers import Range


@dataclass(frozen=True)
class Term:
    code: str
    bits: int  # the width at which VHDL works it out; 0 for a plain literal
    range: Range
    operands: tuple["Term", ...] = ()  # of a sum or a difference. A product of atoms is always exact.


def combine(left: Term, symbol: str, right: Term, values: Range) -> Term:
    code = f"{left.code} {symbol} ({right.code})" if right.operands else f"{left.code} {symbol} {right.code}"
    return Term(code, max(left.bits, right.bits), values, (left, right))


def _right_modulo(term: Term, bits: int, signed: bool) -> bool:
    if not term.operands:
        return True
    if term.bits < bits and term.range not in Range.of_bits(term.bits, signed):
        return False
    return all(_right_modulo(operand, min(bits, term.bits), signed) for operand in term.operands)


def is_safe(term: Term, signed: bool, target: Shape, fits: bool) -> bool:
    if target.bits > term.bits:
        return True
    if survives_cast(Shape(term.bits, signed), target):
        return _right_modulo(term, target.bits, signed)
    return fits and _right_modulo(term, term.bits, signed)
