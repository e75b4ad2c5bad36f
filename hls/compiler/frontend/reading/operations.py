"""What Python's operators do to numbers, some of which only the circuit knows."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.constants import NUMBER_METHODS, is_integer, overrides
from hls.compiler.frontend.reading.folding import Folder
from hls.compiler.frontend.reading.kinds import BOOL, COMPARED, INT, MASK, Integer, Kind
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.values import Mutable, Num, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import MAX_BITS
from hls.support.errors import HlsError

Builder = Callable[[Expr, Expr], Expr]

BINARY: dict[type, tuple[Callable[[Any, Any], Any], Builder | None]] = {
    ast.Add: (operator.add, ops.add),
    ast.Sub: (operator.sub, ops.sub),
    ast.Mult: (operator.mul, ops.mul),
    ast.FloorDiv: (operator.floordiv, ops.floordiv),
    ast.Mod: (operator.mod, ops.mod),
    ast.Pow: (operator.pow, ops.power),
    ast.LShift: (operator.lshift, ops.shl),
    ast.RShift: (operator.rshift, ops.shr),
    ast.BitAnd: (operator.and_, ops.and_),
    ast.BitOr: (operator.or_, ops.or_),
    ast.BitXor: (operator.xor, ops.xor),
    ast.Div: (operator.truediv, None),
    ast.MatMult: (operator.matmul, None),
}
COMPARISONS: dict[type, tuple[Callable[[Any, Any], Any], Builder]] = {
    ast.Lt: (operator.lt, ops.lt),
    ast.LtE: (operator.le, ops.le),
    ast.Gt: (operator.gt, lambda a, b: ops.lt(b, a)),
    ast.GtE: (operator.ge, lambda a, b: ops.le(b, a)),
    ast.Eq: (operator.eq, ops.eq),
    ast.NotEq: (operator.ne, ops.ne),
}
UNARY: dict[type, tuple[Callable[[Any], Any], Callable[[Expr], Expr]]] = {
    ast.USub: (operator.neg, ops.neg),
    ast.UAdd: (operator.pos, lambda a: a),
    ast.Invert: (operator.invert, ops.invert),
}
LONGEST_CONSTANT = 16 * MAX_BITS


class Operations(Folder):
    def is_number(self, value: Any) -> bool:
        return super().is_number(value) or (
            isinstance(value, Choice) and all(map(self.is_number, value.options))
        )

    def number(self, value: Any) -> Num:
        value = self.usable(self.lift(value))
        if isinstance(value, Symbolic):
            return value.number(self)
        if type(value) is int:
            return Num(ops.const(value))
        if is_integer(value):
            if method := overrides(type(value), *NUMBER_METHODS):
                raise HlsError(
                    f"a {type(value).__name__} has a {method} of its own, so it is not a plain integer",
                    hint="Take int() of it outside.",
                )
            return Num(ops.const(int(value)), kinds.integer_kind([type(value)]))
        if isinstance(value, float):
            raise HlsError(
                f"the float {value} meets a value of the circuit, which computes with integers",
                hint="Scale it to an integer, as in (x * 181) >> 8 for x * 0.707.",
            )
        kind = "None" if value is None else f"a {type(value).__name__}"
        raise HlsError(
            f"{kind} has no circuit: only integers and bools exist at run time",
            hint="Work on one element at a time, in a loop or a comprehension."
            if isinstance(value, (np.ndarray, list, tuple))
            else "Use a number here, on every path.",
        )

    def integer(self, value: Any, use: str) -> Expr:
        """The number, where Python takes only what has an `__index__`."""
        number = self.number(value)
        if kinds.types_of(number.kind) & kinds.NUMPY_TRUTHS:
            raise HlsError(f"{use} must be an integer, and not NumPy's bool", hint="Take int() of it.")
        return number.expr

    def result(self, expr: Expr, kind: Kind = INT) -> Any:
        """A constant whose type is certain becomes Python's own object again."""
        expr = self.path.facts.narrow(expr)
        if expr.is_const and isinstance(kind, Integer) and len(kind.types) == 1:
            (cls,) = kind.types
            if cls in (int, bool, np.bool_):
                return cls(expr.detail)
            if issubclass(cls, np.integer):
                return expr.detail if kinds.too_narrow(kind, expr.range) else cls(expr.detail)
        return Num(expr, kind)

    def constant(self, value: Any, what: str) -> int:
        expr = self.integer(value, what)
        if not expr.is_const:
            raise HlsError(
                f"{what} must be a constant, but this one depends on the data",
                hint="Keep lengths fixed. An index may vary, as in [v[i + k] for k in range(4)].",
            )
        return expr.detail

    def truth(self, value: Any) -> Expr:
        if isinstance(value, Symbolic):
            return self.path.facts.narrow(ops.truth(self.number(value).expr))
        if method := self.method_to_read(value, "__bool__", "__len__"):
            return self.truth(self.call_method(method, value))
        return ops.const(self.evaluate(bool, value, reads_elements=False))

    def binary(self, op: type, left: Any, right: Any) -> Any:
        python, build = BINARY[op]
        name = python.__name__.strip("_")
        if isinstance(left, Choice) and not self.is_number(left):
            return left.each(self, lambda option: self.binary(op, option, right))
        if isinstance(right, Choice) and not self.is_number(right):
            return right.each(self, lambda option: self.binary(op, left, option))
        if method := self.method_to_read(left, f"__{name}__", beside=right):
            return self.call_method(method, left, right)
        if self.is_number(left) and (method := self.method_to_read(right, f"__r{name}__", beside=left)):
            return self.call_method(method, right, left)
        if not isinstance(left, Symbolic) and not isinstance(right, Symbolic):
            self._check_constant(op, left, right)
            return self.evaluate(python, left, right)
        if any(isinstance(side, np.ndarray) for side in (left, right)):
            raise HlsError(
                "NumPy's operators on whole arrays have no circuit",
                hint="Work on the elements, as in sum(w * x for w, x in zip(weights, values)).",
            )
        if build is None:
            raise HlsError(
                "/ gives a float, which has no circuit" if op is ast.Div else "@ has no circuit",
                hint="Write // for division that rounds down." if op is ast.Div else "Write the sum out.",
            )
        return self.arithmetic(op, self.number(left), self.number(right))

    def _check_constant(self, op: type, left: Any, right: Any) -> None:
        """Refuses what Python would need hours or gigabytes for."""
        if op is ast.Mult and is_integer(left) != is_integer(right):
            count, repeated = (left, right) if is_integer(left) else (right, left)
            if isinstance(repeated, (str, bytes, list, tuple)):
                self.check_size(int(count) * len(repeated), LONGEST_CONSTANT)
        elif op is ast.Add and isinstance(left, (str, bytes, list, tuple)):
            self.check_size(len(left), LONGEST_CONSTANT)
        elif op in (ast.Pow, ast.LShift, ast.Mult) and is_integer(left) and is_integer(right):
            bits, other = int(left).bit_length(), int(right)
            sizes = {
                ast.Pow: (bits - 1) * other,
                ast.LShift: bits + other,
                ast.Mult: bits + other.bit_length(),
            }
            if sizes[op] > LONGEST_CONSTANT:
                raise HlsError("this constant is too large to work out", hint="Narrow it with a mask.")

    def arithmetic(self, op: type, a: Num, b: Num) -> Any:
        build = BINARY[op][1]
        assert build is not None
        self.work += 2
        return self.of_two(op, build(a.expr, b.expr), a, b)

    def of_two(self, op: type, expr: Expr, a: Num, b: Num) -> Any:
        """The result of an operator, with the type that Python gives it."""
        kind = kinds.binary_kind(op, a.kind, b.kind)
        if kind.is_numpy:
            operands = [number.expr.range for number in (a, b) if not kinds.is_numpy(number.kind)]
            if any(np.bool_ in kinds.types_of(number.kind) for number in (a, b)):
                if kinds.too_narrow(kinds.integer_kind([np.int64]), expr.range, a.expr.range, b.expr.range):
                    self.refuse_overflow("int64")  # which NumPy's bool makes of even a widened number
            if narrow := kinds.too_narrow(kind, expr.range, *operands):
                self.widen(narrow)
        elif kinds.is_flag(kind) and expr.range.signed:
            raise HlsError("a flag is never negative, but this can be", hint="Take int() of the flag.")
        return self.result(expr, kind)

    def unary(self, op: type, value: Any) -> Any:
        python, build = UNARY[op]
        if method := self.method_to_read(value, f"__{python.__name__}__"):
            return self.call_method(method, value)
        if not isinstance(value, Symbolic):
            return self.evaluate(python, value)
        number = self.number(value)
        if op is ast.Invert and number.kind == MASK:
            return self.result(ops.not_(number.expr), MASK)
        return self.of_one(build(number.expr), number, inverts=op is ast.Invert)

    def of_one(self, expr: Expr, operand: Num, inverts: bool = False) -> Any:
        """The result of `-x`, `~x` or `abs(x)`."""
        kind = kinds.unary_kind(operand.kind, inverts)
        if kind.is_numpy and (narrow := kinds.too_narrow(kind, expr.range)):
            self.widen(narrow)
        return self.result(expr, kind)

    def to_int(self, number: Num) -> Any:
        return self.result(number.expr)

    def in_place(self, op: type, target: Any, value: Any) -> Any:
        if isinstance(target, Symbolic):
            return target.in_place(self, op, value)
        if hasattr(type(target), f"__i{BINARY[op][0].__name__.strip('_')}__"):
            self.refuse_outer_change()
        return self.binary(op, target, value)

    def compare(self, op: type, left: Any, right: Any) -> Any:
        if op in (ast.Is, ast.IsNot):
            same = self._is(left, right)
            return self.result(same if op is ast.Is else ops.not_(same), BOOL)
        python, build = COMPARISONS[op]
        if method := self.method_to_read(left, f"__{python.__name__}__", beside=right):
            return self.call_method(method, left, right)
        if not isinstance(left, Symbolic) and not isinstance(right, Symbolic):
            return self.evaluate(python, left, right)
        a, b = self.number(left), self.number(right)
        kind = COMPARED if kinds.is_numpy(a.kind) or kinds.is_numpy(b.kind) else BOOL
        return self.result(build(*self.comparable(a, b, op)), kind)

    def comparable(self, a: Num, b: Num, op: type) -> tuple[Expr, Expr]:
        return a.expr, b.expr

    def _is(self, left: Any, right: Any) -> Expr:
        left, right = self.usable(left), self.usable(right)
        if isinstance(right, Choice) or left is None or type(left) is bool:
            left, right = right, left
        if isinstance(left, Choice):
            verdicts = [self.result(self._is(option, right), BOOL) for option in left.options]
            return self.truth(self.select(left.index, verdicts))
        if right is None:
            return ops.const(left is None)
        if type(right) is bool and isinstance(left, Num) and left.kind == BOOL:
            return ops.eq(left.expr, ops.const(right))
        if all(isinstance(side, Mutable) for side in (left, right)) and right not in left.rivals:
            return ops.const(left is right)
        # Python may or may not share equal numbers, strings and tuples.
        shared = (int, float, str, bytes, tuple, range)
        undecided = type(left) is type(right) and (type(left) in shared or isinstance(left, np.number))
        if isinstance(left, Symbolic) or isinstance(right, Symbolic) or (undecided and left == right):
            raise HlsError("'is' compares objects, and not values", hint="Write == or !=.")
        return ops.const(left is right)

    def select(self, index: Expr, elements: Any) -> Any:
        raise NotImplementedError

    def refuse_outer_change(self) -> None:
        raise NotImplementedError
