"""The reader's kernel dialect: types, fixed point, state, and the places where Python can raise."""

import ast
import operator
from functools import partial
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels import fixed_point, storage
from hls.compiler.frontend.kernels.fixed_point import any_scaled, fraction_of, kind_of
from hls.compiler.frontend.kernels.memories import RamArray, elements_of, options_of
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.kernels.real_reader import RealReader, is_real
from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.source import Scope
from hls.compiler.frontend.reading.values import Intrinsic, Mutable, Num, Row, Symbolic, Unusable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Table
from hls.compiler.ir.program import Array, Load, register
from hls.lang import values
from hls.lang.fixed import FixedType
from hls.lang.kernel import Kernel
from hls.lang.numbers import ArrayType, MemoryType, Range, StreamType
from hls.lang.values import State, is_type, raw_range
from hls.support.errors import HlsError, Location

TABLED_EXPONENTS = Range(0, 64)
FEWEST_ROM_WORDS = 512


class KernelReader(RealReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._reading = "state"  # the name that is being looked up
        self._roms: dict[Table, Array] = {}
        self.functions[values.wrap] = partial(_narrow, "wrap")
        self.functions[values.saturate] = partial(_narrow, "saturate")

    def lift(self, value: Any) -> Any:
        if isinstance(value, State):
            if value not in self.states:
                self.note_loss(value.init)
                self.states[value] = storage.held_state(self, value, self._reading)
            return self.states[value]
        return super().lift(value)

    def varies(self, value: Any) -> bool:
        return isinstance(value, (Symbolic, State))

    def decision(self, node: ast.expr) -> Expr:
        condition = super().decision(node)
        if not (condition.is_const or self._in_library or self.in_own_method):
            self.findings.decisions.add(Location(self.scope.file, node.lineno))
        return condition

    def note(self, difference: str) -> None:
        """The undecorated function may give another result at this line."""
        self.findings.notes.setdefault(
            self.location and Location(self.location.file, self.location.line), difference
        )

    def note_widening(self, dtype: str) -> None:
        self.note(f"NumPy's {dtype} may overflow in the undecorated function; the kernel widens it")

    def native(self, function: Any, *arguments: Any, **keywords: Any) -> Any:
        try:
            return self.lift(super().native(lambda: [function(*arguments, **keywords)])[0])
        except HlsError as error:
            if isinstance(error.__cause__, IndexError):
                self._always_raises("an index out of range")
            if isinstance(error.__cause__, ZeroDivisionError):
                self._always_raises("a zero divisor")
            if isinstance(error.__cause__, ValueError) and function in (operator.lshift, operator.rshift):
                self._always_raises("a negative shift")
            raise

    def read_Name(self, node: ast.Name) -> Any:
        self._reading = node.id
        return super().read_Name(node)

    def visit(self, node: ast.AST) -> Any:
        value = super().visit(node)
        return self.hold("", value)

    def refuse_outer_change(self) -> None:
        raise HlsError(
            "this changes something outside the kernel",
            hint="Keep what lasts between calls in a State, such as total = State(Int[24]).",
        )

    def look_up(self, table: Table, index: Expr) -> Expr:
        """A long table is a block ROM, where loops stay rolled."""
        if (
            not (self.findings.is_streaming or self.findings.uses_numpy)
            or len(table.values) < FEWEST_ROM_WORDS
        ):
            return super().look_up(table, index)
        values = Range(min(table.values), max(table.values))
        rom = self._roms.setdefault(
            table, Array(table.name, values, len(table.values), self.location, table.values, True)
        )
        self.emit(
            Load(word := register(f"{table.name}_word", values), rom, index, self.predicate, self.location)
        )
        return ops.read(word)

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if isinstance(function, FixedType) and len(arguments) == 1 and not keywords:
            return self.converted(arguments[0], function)
        if isinstance(function, FixedType):
            return self.native(function, *arguments, **keywords)
        if function is State:
            raise HlsError("a State made in a kernel would not last", hint="Make it outside the function.")
        if isinstance(function, Range):
            raise HlsError(
                f"{function} does not say how to narrow", hint="Write wrap(x, T) or saturate(x, T)."
            )
        if isinstance(function, Kernel):
            named = self.bound(function.signature, arguments, keywords)
            arguments = [self._given(named[name], kind, name) for name, kind in function.declared.items()]
            result, types = super().call(function.kernel_function, arguments, {}), function.fixed_results
            return self.inner_result(result, types) if types else result
        return super().call(function, arguments, keywords)

    def _given(self, value: Any, declared: Any, name: str) -> Any:
        """An argument of another kernel, which converts and copies it as it does when Python calls it."""
        if isinstance(declared, StreamType):
            raise HlsError(
                "a kernel that takes a stream cannot be called from another",
                hint="Take its @kernel off, or make it a stage of its own.",
            )
        if isinstance(declared, MemoryType):
            return storage.typed_array(self, name, declared, value)
        if isinstance(declared, ArrayType):
            if self.length(value) != declared.length:
                raise HlsError(f"'{name}' takes {declared.length} elements, and not {self.length(value)}")
            return self.new_list([self._given(each, declared.element, name) for each in self.iterate(value)])
        if isinstance(value, (float, np.floating)) and isinstance(declared, FixedType):
            return self.native(values.given, value, declared, name)
        if is_real(value) and isinstance(declared, FixedType):
            value = self.rounded_argument(value, declared, name)
        number = self.conform(value, declared, name, anywhere=True)
        return self.result(number.expr, number.kind)

    # Fixed point

    def unify(self, numbers: list[Num]) -> list[Num]:
        return fixed_point.aligned(numbers) if any_scaled(*numbers) else super().unify(numbers)

    def check_divisor(self, divisor: Expr) -> None:
        if divisor is ops.ZERO:
            self._always_raises("a zero divisor")
        else:
            self.fault_if(ops.eq(divisor, ops.ZERO), "a zero divisor")

    def arithmetic(self, op: type, a: Num, b: Num) -> Any:
        divides, shifts = op in (ast.FloorDiv, ast.Mod), op in (ast.LShift, ast.RShift)
        if kinds.is_numpy(a.kind) or kinds.is_numpy(b.kind):
            if (divides and 0 in b.expr.range) or (shifts and b.expr.range.signed):
                if any(np.bool_ in kinds.types_of(side.kind) for side in (a, b)):
                    raise HlsError("NumPy gives 0 here where Python raises", hint="Take int() of both sides.")
                self.note("NumPy gives 0 for a zero divisor or a negative shift; the kernel gives a fault")
        if divides:
            self.check_divisor(b.expr)
        if shifts and b.expr.range.hi < 0:
            self._always_raises("a negative shift")
        elif shifts:
            self.fault_if(ops.lt(b.expr, ops.ZERO), "a negative shift")
        a, b = self.number(a), self.number(b)
        if op is ast.Pow and a.expr.is_const and a.expr.detail != 2 and not any_scaled(a, b):
            if b.expr.range in TABLED_EXPONENTS:
                power = self.select(b.expr, [a.expr.detail**n for n in range(b.expr.range.hi + 1)])
                return self.of_two(op, self.number(power).expr, a, b)
        return fixed_point.arithmetic(op, a, b) if any_scaled(a, b) else super().arithmetic(op, a, b)

    def of_one(self, expr: Expr, operand: Num, inverts: bool = False) -> Any:
        if not any_scaled(operand):
            return super().of_one(expr, operand, inverts)
        if inverts:
            raise HlsError("~ does not apply to a fixed-point number", hint="Work on the integer x.raw.")
        return Num(expr, operand.kind)

    def comparable(self, a: Num, b: Num, op: type) -> tuple[Expr, Expr]:
        a, b = self.unify([a, b])
        return a.expr, b.expr

    def is_integral(self, value: Any) -> bool:
        return self.is_number(value) and not any_scaled(self.number(value))

    def to_int(self, number: Num) -> Any:
        return self.result(fixed_point.rounded(number.expr, fraction_of(number), "zero"))

    def integer(self, value: Any, use: str) -> Expr:
        number = self.number(value)
        if any_scaled(number):
            raise HlsError(
                f"{use} must be an integer, and not a fixed-point number", hint="Take int() of it."
            )
        return super().integer(number, use)

    def get_attribute(self, owner: Any, name: str) -> Any:
        if isinstance(owner, Num) and any_scaled(owner) and name == "raw":
            return self.result(fixed_point.raw_of(self.number(owner), ".raw"))
        if isinstance(owner, FixedType) and name == "from_raw":
            return Intrinsic(lambda raw: Num(self.integer(raw, "a raw value"), kind_of(owner)))
        if isinstance(owner, Num) and not any_scaled(owner) and name in ("bit_length", "bit_count"):
            value = self.integer(owner, f"what has {name}()")
            return Intrinsic(partial(self._count_bits, ops.absolute(value), name))
        return super().get_attribute(owner, name)

    def _count_bits(self, value: Expr, method: str) -> Any:
        if method == "bit_count":
            return self.call(
                sum, [Row(tuple(Num(ops.bits(value, n, 1)) for n in range(value.range.bits)))], {}
            )
        length = ops.ZERO
        for position in range(value.range.bits):
            length = ops.mux(ops.bits(value, position, 1), ops.const(position + 1), length)
        return self.result(length)

    # Where Python raises

    def _always_raises(self, reason: str) -> None:
        """On a path that the data may avoid, that is a fault. Otherwise the caller refuses it."""
        if (
            self.path.conditions
            or self.findings.faults
            or self.findings.is_streaming
            or self.body is not self.top
        ):
            self.fault_if(ops.ONE, reason)

    def position(self, key: Any, length: int) -> Expr:
        index = self.integer(key, "an index")
        if not length or index.range.overlap(Range(-length, length - 1)) is None:
            self._always_raises("an index out of range")
        return super().position(key, length)

    def bounded_index(self, index: Expr, length: int) -> Expr:
        self._fault_outside(index, Range(-length, length - 1), "an index out of range")
        return super().bounded_index(index, length)

    def _fault_outside(self, value: Expr, limits: Range, reason: str) -> None:
        self.fault_if(
            ops.or_(ops.lt(value, ops.const(limits.lo)), ops.lt(ops.const(limits.hi), value)), reason
        )

    def within(self, number: Num, limits: Range, name: str) -> Num:
        self._fault_outside(number.expr, limits, f"'{name}' has no type, and overflows {limits}")
        return Num(ops.assume(number.expr, limits), number.kind)

    def read_Raise(self, node: ast.Raise) -> None:
        if self.handlers:
            raise HlsError("a raise inside a try has no circuit", hint="Move it out of the try.")
        self.discard(node.exc, node.cause)
        self.fault_if(ops.ONE, "raise")

    def read_Assert(self, node: ast.Assert) -> None:
        def fail() -> None:
            self.discard(node.msg)
            self.fault_if(ops.ONE, "a failed assert")

        self.branch(ops.not_(self.condition(node.test)), fail, lambda: None)

    # Declared types

    def conform(
        self, value: Any, declared: Any, name: str, may_fault: bool = True, anywhere: bool = False
    ) -> Num:
        """The value as one of this type. In a loop, or `anywhere`, one that does not fit is a fault."""
        number, limits = self.number(self.stored(value, declared, name)), raw_range(declared)
        shown = "a bool" if declared is bool else declared
        shift = getattr(declared, "fraction", 0) - fraction_of(number)
        if shift < 0 or (any_scaled(number) and not isinstance(declared, FixedType)):
            raise HlsError(
                f"this has {fraction_of(number)} fraction bits, more than '{name}', which is {shown}",
                hint="Round it by calling a Fixed type on it, or take int() of it.",
            )
        expr = ops.shl(number.expr, ops.const(shift))
        if expr.range not in limits:
            if not (may_fault and (anywhere or self.loop_depth) and expr.range.overlap(limits)):
                raise HlsError(
                    f"this can be {expr.range}{' in raw units' if isinstance(declared, FixedType) else ''}, "
                    f"which does not fit '{name}', which is {shown}",
                    hint=f"Say how it narrows: wrap(..., {declared}) or saturate(..., {declared}).",
                )
            self._fault_outside(expr, limits, f"'{name}' overflows {shown}")
        return Num(ops.assume(expr, limits), kind_of(declared))

    def read_AnnAssign(self, node: ast.AnnAssign) -> None:
        if isinstance(node.target, ast.Name) and is_type(declared := self.visit(node.annotation)):
            self.declared[self.scope, node.target.id] = declared
            self.path.store[_type_of(self.scope, node.target.id)] = declared
            if (
                node.value
                and storage.takes_elements(self, declared)
                and (elements := elements_of(self, node.value))
            ):
                return self.bind(node.target.id, elements)
        super().read_AnnAssign(node)

    def read_Assign(self, node: ast.Assign) -> None:
        target = node.targets[0]
        if node.targets[1:] or not isinstance(target, ast.Name):
            return super().read_Assign(node)
        declared = self.path.store.get(_type_of(self.scope.owner(target.id), target.id))
        if storage.takes_elements(self, declared):
            value: Any = elements_of(self, node.value)
        else:
            value = None if declared else storage.long_list(self, target.id, node.value)
        self.bind(target.id, value or self.visit(node.value))

    def read_ListComp(self, node: ast.ListComp) -> Any:
        return storage.rolled_list(self, node) or super().read_ListComp(node)

    def as_memory(self, name: str, declared: Any, value: Any) -> Any:
        """The value itself if it is such a RAM, and else a copy."""
        arrays = options_of(value)[0]
        if arrays and all(array.is_memory_of(declared) for array in arrays):
            return value
        return storage.typed_array(self, name, declared, value)

    def bind(self, name: str, value: Any) -> None:
        declared = self.path.store.get(_type_of(self.scope.owner(name), name))
        if isinstance(declared, Unusable):
            self._check_unchanged(value, self.declared[self.scope.owner(name), name], name)
        elif isinstance(declared, ArrayType):
            given, hold = (
                value,
                self.as_memory if isinstance(declared, MemoryType) else partial(storage.typed_array, self),
            )
            value = hold(name, declared, given)
            is_named = isinstance(given, (Choice, RamArray)) or (isinstance(given, Mutable) and given.holders)
            if is_named and value is not given:
                self.note(f"'{name}' is a copy; in the undecorated function it is the same list")
        elif declared:
            value = self._converted(value, declared, name)
        if isinstance(value, Num):
            self.origins.names.setdefault(value.expr.core, name)
        super().bind(name, value)

    def _converted(self, value: Any, declared: Any, name: str) -> Num:
        value = self.stored(value, declared, name)
        number, converted = self.number(value), self.conform(value, declared, name)
        if any_scaled(converted) and number.kind != converted.kind and number.expr is not ops.ZERO:
            self.note(f"'{name}' becomes {declared}; in the undecorated function its point does not move")
        return converted

    def _check_unchanged(self, value: Any, declared: Any, name: str) -> None:
        """The variable has its type only on some paths, so that must make no difference."""
        number = self.number(value) if self.is_number(value) else None
        if not number or number.kind != kind_of(declared) or number.expr.range not in raw_range(declared):
            hint = "Give it its type before the branch."
            raise HlsError(f"'{name}' has its type on only some of the paths to here", hint=hint)

    def forget(self, scope: Scope) -> None:
        super().forget(scope)
        for name in scope.local_names:
            self.path.store.pop(_type_of(scope, name), None)


def _type_of(scope: Scope | None, name: str) -> tuple[Scope | None, str]:
    """The key of the store under which a variable's declared type lies."""
    return scope, f"{name}: type"


def _narrow(overflow: str, reader: KernelReader, value: Any, kind: Any) -> Any:
    return reader.narrowed(value, kind, overflow)
