"""Expressions as Python that never raises.

The IR's ranges choose the widths, as they do in the HDL, but are not believed: a value is cut to its
width unless bounds worked out here, from the declared bits alone, show that nothing would be lost.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Shape, Var

DEEPEST = 24  # operators within each other; Python's parser allows 200 brackets
SYMBOLS = {Op.LT: "<", Op.LE: "<=", Op.EQ: "==", Op.NE: "!=", Op.AND: "&", Op.OR: "|", Op.XOR: "^"}
WIRING = (Op.CONST, Op.READ, Op.COUNTER, Op.LOAD, Op.BITS, Op.CONCAT)


class Code(NamedTuple):
    """The text needs no more brackets, wherever it stands. A bit may be a bool."""

    text: str
    lo: int
    hi: int
    depth: int = 0

    @property
    def is_bit(self) -> bool:
        return self.lo >= 0 and self.hi <= 1


def literal(value: int) -> str:
    text = str(value) if abs(value) < 1 << 32 else hex(value)  # Python limits the digits of a decimal
    return f"({text})" if value < 0 else text


def limits(bits: int, signed: bool) -> tuple[int, int]:
    return (-1 << bits - 1, (1 << bits - 1) - 1) if signed else (0, (1 << bits) - 1)


def cut(code: Code, bits: int, signed: bool = False) -> Code:
    lo, hi = limits(bits, signed)
    if lo <= code.lo and code.hi <= hi:
        return code
    mask, half = literal(hi - lo), literal(-lo)
    text = f"(({code.text} + {half} & {mask}) - {half})" if signed else f"({code.text} & {mask})"
    return Code(text, lo, hi, code.depth + 2)


def _made(text: str, values: Sequence[int], *parts: Code) -> Code:
    return Code(f"({text})", min(values), max(values), 1 + max(part.depth for part in parts))


def _joined(parts: list[Code], symbol: str) -> Code:
    """The sum, as a balanced tree. Parts that share no bits may be joined with `|`."""
    if len(parts) == 1:
        return parts[0]
    a, b = _joined(parts[: len(parts) // 2], symbol), _joined(parts[len(parts) // 2 :], symbol)
    return _made(f"{a.text} {symbol} {b.text}", (a.lo + b.lo, a.hi + b.hi), a, b)


class ExpressionWriter:
    """For the expressions of one statement. `hold` computes a value before it, and gives its name."""

    def __init__(self, roots: list[Expr], name_of: Callable[[Any], str], hold: Callable[[str], str]) -> None:
        self._name_of, self._hold = name_of, hold
        self.nodes = list(walk(root.core for root in roots))
        self._uses = Counter(arg.core for node in self.nodes if node.op is not Op.ASSUME for arg in node.args)
        self._uses.update(root.core for root in roots)
        self._written: dict[Expr, Code] = {}
        self.marks: dict[Expr, tuple[str, str]] = {}  # calls that note which way a multiplexer went

    def value(self, expr: Expr) -> Code:
        """With all its bits, for a target or a sum that does the cutting."""
        core = expr.core
        if core not in self._written:
            code = self._operation(core)
            shared = core.args and self._uses[core] > 1
            self._written[core] = self.named(code) if shared or code.depth > DEEPEST else code
        return self._written[core]

    def tight(self, expr: Expr) -> Code:
        return cut(self.value(expr), expr.range.bits, expr.range.signed)

    def operand(self, expr: Expr) -> Code:
        """The HDL uses wires as they are, and puts anything else into a variable first."""
        return self.value(expr) if expr.core.op in WIRING else self.tight(expr)

    def condition(self, expr: Expr) -> Code:
        return cut(self.value(expr), 1)

    def named(self, code: Code) -> Code:
        return Code(self._hold(code.text), code.lo, code.hi) if code.depth else code

    def amount(self, expr: Expr) -> Code:
        """Of a shift."""
        code = self.tight(expr)
        return cut(code, expr.range.bits) if code.lo < 0 else code

    def _operation(self, expr: Expr) -> Code:
        op, args, detail = expr.op, expr.args, expr.detail
        match op:
            case Op.CONST:
                return Code(literal(detail), detail, detail)
            case Op.READ:
                shape = Shape.of(detail.range) if isinstance(detail, Var) else detail.shape
                return Code(self._name_of(detail), *limits(shape.bits, shape.signed))
            case Op.COUNTER:
                return Code(self._name_of(detail), 0, detail.count - 1)
            case Op.LOAD:
                return self._element(expr, detail.depth, limits(detail.shape.bits, detail.shape.signed))
            case Op.TABLE:
                return self._element(expr, len(detail.values), (0, *detail.values))
            case Op.ADD | Op.SUB:
                a, b = (self.value(x) if x.core.op in (Op.ADD, Op.SUB) else self.operand(x) for x in args)
                if op is Op.ADD:
                    return _joined([a, b], "+")
                return _made(f"{a.text} - {b.text}", (a.lo - b.hi, a.hi - b.lo), a, b)
            case Op.MUL | Op.SUM_OF_PRODUCTS:
                return _joined([self._product(*args[n : n + 2]) for n in range(0, len(args), 2)], "+")
            case Op.DIV | Op.MOD:
                return self._division(expr)
            case Op.AND | Op.OR | Op.XOR:
                return self._bitwise(op, *map(self.operand, args))
            case Op.SHL | Op.SHR:
                return _shifted(self.tight(args[0]), "<<" if op is Op.SHL else ">>", self.amount(args[1]))
            case Op.BITS:
                low, width, signed = detail
                within = low + width <= args[0].range.bits
                whole = self.value(args[0]) if within else self.operand(args[0])
                return cut(_shifted(whole, ">>", Code(str(low), low, low)), width, signed)
            case Op.FIELD:
                return cut(_shifted(self.operand(args[0]), ">>", self.amount(args[1])), *detail)
            case Op.CONCAT:
                parts, low = [], sum(detail)
                for arg, width in zip(args, detail, strict=True):
                    low -= width
                    parts.append(_shifted(cut(self.operand(arg), width), "<<", Code(str(low), low, low)))
                return _joined(parts, "|")
            case Op.LT | Op.LE | Op.EQ | Op.NE:
                a, b = map(self.operand, args)
                return _made(f"{a.text} {SYMBOLS[op]} {b.text}", (0, 1), a, b)
            case Op.NOT:
                a = self.condition(args[0])
                return _made(f"not {a.text}", (0, 1), a)
            case Op.MUX:
                test, a, b = self.condition(args[0]), self.value(args[1]), self.value(args[2])
                yes, no = (f"{mark} or " for mark in self.marks[expr]) if expr in self.marks else ("", "")
                text = f"{yes}{a.text} if {test.text} else {no}{b.text}"
                return _made(text, (a.lo, a.hi, b.lo, b.hi), test, a, b)
        raise NotImplementedError(f"the interpreter has no rule for {op}")

    def _element(self, expr: Expr, length: int, values: Sequence[int]) -> Code:
        """Beyond the end, where the HDL has an unknown value, this has 0."""
        array, index = self._name_of(expr.detail), self.tight(expr.args[0])
        if index.lo >= 0 and index.hi < length:
            return _made(f"{array}[{index.text}]", values, index)
        index = self.named(index)
        return _made(f"{array}[{index.text}] if {in_bounds(index, length)} else 0", values, index)

    def _product(self, left: Expr, right: Expr) -> Code:
        a, b = self.tight(left), self.tight(right)
        return _made(f"{a.text} * {b.text}", [x * y for x in (a.lo, a.hi) for y in (b.lo, b.hi)], a, b)

    def _division(self, expr: Expr) -> Code:
        a, b = self.tight(expr.args[0]), self.named(self.tight(expr.args[1]))
        text = f"{a.text} {'//' if expr.op is Op.DIV else '%'} {b.text}"
        most = max(map(abs, (a.lo, a.hi) if expr.op is Op.DIV else (b.lo, b.hi)))
        values = (0 if min(a.lo, b.lo) >= 0 else -most, most)
        return _made(text if b.lo > 0 else f"{text} if {b.text} else 0", values, a, b)

    @staticmethod
    def _bitwise(op: Op, a: Code, b: Code) -> Code:
        if a.is_bit and b.is_bit and op is not Op.XOR:
            return _made(f"{a.text} {'and' if op is Op.AND else 'or'} {b.text}", (0, 1), a, b)
        size = 1 << max(a.hi, b.hi, ~a.lo, ~b.lo).bit_length()
        values = (0 if min(a.lo, b.lo) >= 0 else -size, size - 1)
        if op is Op.AND and max(a.lo, b.lo) >= 0:
            values = (0, min(side.hi for side in (a, b) if side.lo >= 0))
        return _made(f"{a.text} {SYMBOLS[op]} {b.text}", values, a, b)


def _shifted(a: Code, symbol: str, by: Code) -> Code:
    if by.hi == 0:
        return a
    values = [x << n if symbol == "<<" else x >> n for x in (a.lo, a.hi) for n in (by.lo, by.hi)]
    return _made(f"{a.text} {symbol} {by.text}", values, a, by)


def in_bounds(index: Code, length: int) -> str:
    return f"{'0 <= ' * (index.lo < 0)}{index.text} < {length}"
