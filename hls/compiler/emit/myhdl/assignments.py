"""Each operator as a statement that gives the low bits of Python's result in both languages."""

from collections.abc import Callable

from hls.compiler.emit.myhdl import sums
from hls.compiler.emit.myhdl.atoms import PLAIN_LITERALS, Atom, sized, survives_cast
from hls.compiler.emit.myhdl.lines import Branch, Line
from hls.compiler.emit.myhdl.operands import LOGIC, RELATIONS, OperandWriter, Target
from hls.compiler.emit.myhdl.sums import Term
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import EnumType, Shape
from hls.lang.numbers import Range

BITWISE = {Op.AND: "&", Op.OR: "|", Op.XOR: "^"}
SUMS = (Op.ADD, Op.SUB)


class AssignmentWriter(OperandWriter):
    offset_name: str | None = None

    def assign(self, target: Target, value: Expr) -> None:
        shape, core = target.shape, value.core
        fits = value.range in shape.range
        if self.is_spilled(value):
            return self._copy(target, self.spill(value), fits)
        wraps = target.is_whole or shape.is_bit  # a slice raises instead
        if (
            wraps
            and core.op is Op.BITS
            and core.detail[:2] == (0, shape.bits)
            and not self.is_atomic(core.args[0])
        ):
            return self.assign(target, core.args[0])  # the target does the wrapping
        if core.op is Op.MUX:
            return self._choose(
                core.args[0], core.args[1], core.args[2], lambda side: self.assign(target, side)
            )
        if shape.is_bit:
            test = self.condition(value)
            # A variable takes its type from what it is given, and a signal is not a bool to MyHDL.
            if target.is_variable and self._is_signal_bit(core):
                test = f"bool({test})"
            return None if test == target.code else self.write(target, test)
        if core.is_const:
            return self.write(target, str(shape.range.wrap(core.detail)))
        if core.op in (*RELATIONS, Op.NOT) or (core.op in LOGIC and all(arg.is_bit for arg in core.args)):
            return self._choose(core, ops.ONE, ops.ZERO, lambda side: self.assign(target, side))
        if self.is_atomic(value):
            return self._copy(target, self.atom(value), fits)
        if core.op in (*SUMS, Op.MUL):
            return self._arithmetic(target, core, fits)
        if core.op in BITWISE:
            code, own = self._bitwise(core, self._bitwise_width(core, shape))
            if own == shape and target.is_whole:
                return self.write(target, code)
            return self._copy(target, self.spill_code(code, own), fits)
        if core.op is Op.COUNTER:
            return self.write(target, self.names[core.detail])
        if core.op is Op.TABLE:
            return self._look_up(target, core, fits)
        if core.op is Op.FIELD:
            return self._field(target, core, fits)
        if core.op in (Op.DIV, Op.MOD):
            return self._divide(target, core)
        value_atom = self.tight(core.args[0]).as_vector(signed=False)
        code = f"{value_atom.code} {'<<' if core.op is Op.SHL else '>>'} {self.index(core.args[1])}"
        if fits or value_atom.shape.bits < shape.bits or survives_cast(value_atom.shape, shape):
            return self.write(target, code)
        self._copy(target, self.spill_code(code, value_atom.shape), fits)

    def _is_signal_bit(self, expr: Expr) -> bool:
        return expr.op in (Op.READ, Op.LOAD) and expr.detail not in self.shapes and expr.detail.shape.is_bit

    def assign_item(self, target: Target, value: Expr, enum: EnumType) -> None:
        if value.core.op is Op.MUX:
            condition, a, b = value.core.args
            self._choose(condition, a, b, lambda side: self.assign_item(target, side, enum))
        elif value.is_bit and not value.is_const and self.enum_of(value) is None:
            self._choose(value, ops.ONE, ops.ZERO, lambda side: self.assign_item(target, side, enum))
        else:
            self.write(target, self.enum_operand(value, enum))

    def _choose(self, condition: Expr, a: Expr, b: Expr, assign: Callable[[Expr], None]) -> None:
        test = self.condition(condition)
        self.lines.append(Branch(test, self.nested(lambda: assign(a)), self.nested(lambda: assign(b))))

    def _copy(self, target: Target, atom: Atom, fits: bool) -> None:
        shape = target.shape
        if shape.is_bit and not atom.shape.is_bit:
            atom = atom.cut(0, 1)
        elif not (fits or survives_cast(atom.shape, shape)):
            if atom.shape.bits < shape.bits:
                atom = self.spill_code(atom.code, Shape(shape.bits, signed=True))
            else:
                atom = (atom if atom.sliceable else self.spill_code(atom.code, atom.shape)).cut(
                    0, shape.bits, True
                )
        if atom.code != target.code.removesuffix("[:]"):
            self.write(target, atom.code)

    # Sums and products

    def _arithmetic(self, target: Target, expr: Expr, fits: bool) -> None:
        for nest in (True, False):
            leaves: dict[Expr, Atom] = {}
            signed = self._collect(expr, nest, leaves, at_root=True)
            term = self._term(expr, leaves, signed, at_root=True)
            if sums.is_safe(term, signed, target.shape, fits):
                return self.write(target, term.code)
            if sums.is_safe(term, signed, Shape(term.bits, signed), fits=False):
                break  # only the last narrowing needs a variable
        self._copy(target, self.spill_code(term.code, Shape(term.bits, signed)), fits)

    def _collect(self, expr: Expr, nest: bool, leaves: dict[Expr, Atom], at_root: bool = False) -> bool:
        """Finds the atoms of a sum of products, and says whether it must be worked out as signed."""
        core = expr.core
        if core.is_const:
            return core.detail < 0
        inline = at_root or (nest and not self.is_spilled(expr))
        if core.op is Op.MUL and inline:
            for factor in core.args:
                if not factor.is_const:
                    leaves[factor] = self.tight(factor)
            return any(leaves[f].shape.signed if f in leaves else f.detail < 0 for f in core.args)
        if core.op in SUMS and inline:
            subtracts = core.op is Op.SUB or (core.args[1].is_const and core.args[1].detail < 0)
            signs = [
                self._collect(arg, nest, leaves)
                for arg in core.args
                if not (arg.is_const and arg is core.args[1])
            ]
            return any(signs) or (subtracts and not at_root)  # MyHDL makes an inner difference signed
        leaves[expr] = leaves.get(expr) or self.atom(expr)
        return leaves[expr].shape.signed

    def _term(self, expr: Expr, leaves: dict[Expr, Atom], signed: bool, at_root: bool = False) -> Term:
        core = expr.core
        if expr in leaves and not at_root:
            atom = leaves[expr].as_vector(signed)
            return Term(atom.code, atom.shape.bits, expr.range)
        a, b = core.args
        if core.op is Op.MUL:
            left = self._term(a, leaves, signed)
            right = self._constant(b.detail, left, signed) if b.is_const else self._term(b, leaves, signed)
            return Term(f"{left.code} * {right.code}", left.bits + (right.bits or left.bits), expr.range)
        if a.is_const:
            right = self._term(b, leaves, signed)
            return sums.combine(self._constant(a.detail, right, signed), "-", right, expr.range)
        left = self._term(a, leaves, signed)
        if b.is_const:
            return sums.combine(
                left, "-" if b.detail < 0 else "+", self._constant(abs(b.detail), left, signed), expr.range
            )
        return sums.combine(
            left, "+" if core.op is Op.ADD else "-", self._term(b, leaves, signed), expr.range
        )

    @staticmethod
    def _constant(value: int, beside: Term, signed: bool) -> Term:
        """VHDL cuts a plain number to the width of the other operand."""
        exact = Range(value, value)
        if value in PLAIN_LITERALS and value in Range.of_bits(beside.bits, signed):
            return Term(str(value), 0, exact)
        bits = exact.signed_bits if signed else exact.bits
        return Term(sized(value, Shape(bits, signed)).code, bits, exact)

    # Bitwise operators: MyHDL casts neither their result nor an inner one

    @staticmethod
    def _bitwise_width(expr: Expr, target: Shape) -> int | None:
        """The width to cut the operands to, if no higher bit of theirs counts."""
        width = min(target.bits, expr.range.bits)
        cuts = any(arg.range not in Range.of_bits(width, False) for arg in expr.args)
        return (
            width if cuts and not target.signed and (not expr.range.signed or width == target.bits) else None
        )

    def _bitwise(self, expr: Expr, width: int | None = None) -> tuple[str, Shape]:
        operands = [arg if width is None else ops.bits(arg, 0, width) for arg in expr.args]
        parts: list[tuple[str, Shape] | Atom] = []
        for arg in operands:
            inner = arg.core.op in BITWISE and not arg.core.is_bit and not self.is_spilled(arg)
            if not arg.is_const:
                parts.append(self._bitwise(arg.core) if inner else self.atom(arg))
        constants = [arg.detail for arg in operands if arg.is_const]
        shapes = [part.shape if isinstance(part, Atom) else part[1] for part in parts]
        signed = any(shape.signed for shape in shapes) or any(value < 0 for value in constants)
        widths = [shape.bits + (shape.is_bit or (signed and not shape.signed)) for shape in shapes]
        needed = [Range(v, v).signed_bits if signed else Range(v, v).bits for v in constants]
        shape = Shape(max(widths + needed), signed)
        codes = []
        for part in parts:
            if not isinstance(part, Atom) and part[1] == shape:
                codes.append(f"({part[0]})")
            else:
                codes.append(
                    (part if isinstance(part, Atom) else self.spill_code(*part)).as_vector(signed).code
                )
        full_width = widths and max(widths) == shape.bits
        if (
            expr.op is Op.XOR
            and full_width
            and constants == [shape.range.wrap(-1)]
            and codes[0].isidentifier()
        ):
            return f"~{codes[0]}", shape
        codes += [str(v) if full_width and v in PLAIN_LITERALS else sized(v, shape).code for v in constants]
        return f" {BITWISE[expr.op]} ".join(codes), shape

    # The rest

    def _look_up(self, target: Target, expr: Expr, fits: bool) -> None:
        values = Range(min(expr.detail.values), max(expr.detail.values))
        code = f"{self.names[expr.detail]}[{self.index(expr.args[0])}]"
        if values in target.shape.range and target.is_whole:
            self.write(target, code)
        else:
            self._copy(target, self.spill_code(code, Shape(values.bits, values.signed)), fits)

    def slice_at(self, low: Expr, width: int) -> str:
        """Verilog needs `+:` for a moving slice, and MyHDL writes that only for `x[j + 8:j]`."""
        if low.is_const:
            return f"[{low.detail + width}:{low.detail or ''}]"
        self.offset_name = self.offset_name or self.scope.claim("lane_offset")
        self.lines.append(Line(f"{self.offset_name} = {self.integer(low)} + 0"))
        return f"[{self.offset_name} + {width}:{self.offset_name}]"

    def _field(self, target: Target, expr: Expr, fits: bool) -> None:
        shape = Shape(*expr.detail)
        if not target.is_whole or not (fits or survives_cast(shape, target.shape)):
            return self._copy(target, self.spill(expr, shape), fits)
        code = self.atom(expr.args[0]).code + self.slice_at(expr.args[1], shape.bits)
        self.write(target, f"{code}.signed()" if shape.signed else code)

    def _divide(self, target: Target, expr: Expr) -> None:
        dividend, divisor = (self.tight(arg).as_vector(signed=False).code for arg in expr.args)
        code = f"{dividend} {'//' if expr.op is Op.DIV else '%'} {divisor}"
        if expr.args[1].is_const:
            return self.write(target, code)
        # Python never gets here with zero, but a simulator may in passing, and would give X or stop.
        guarded = self.nested(lambda: self.write(target, code))
        self.lines.append(Branch(f"{divisor} != 0", guarded, self.nested(lambda: self.write(target, "0"))))
