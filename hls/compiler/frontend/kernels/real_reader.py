"""The part of the kernel dialect that reads `/`, and floats that meet the data."""

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels import fixed_point, real_rounding, reals
from hls.compiler.frontend.kernels.fixed_point import Scaled, any_scaled, kind_of
from hls.compiler.frontend.kernels.generators import GeneratorCall
from hls.compiler.frontend.kernels.memories import options_of
from hls.compiler.frontend.kernels.predicates import Route
from hls.compiler.frontend.kernels.reals import Real
from hls.compiler.frontend.kernels.standard_library import ROUNDINGS, LibraryReader
from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.constants import NUMBER_METHODS, is_same, overrides
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.operations import COMPARISONS
from hls.compiler.frontend.reading.pure_calls import is_hashable
from hls.compiler.frontend.reading.unused_values import NOT_WORKED_OUT
from hls.compiler.frontend.reading.values import Num, Row, Symbolic, Unusable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.fixed import FixedType, FixedValue, Quotient, as_fixed
from hls.support.errors import HlsError

FLOAT_METHODS = (
    *NUMBER_METHODS,
    "__truediv__",
    "__rtruediv__",
    "__floor__",
    "__ceil__",
    "__trunc__",
    "__float__",
)
TO_INTEGER = ROUNDINGS | {int: "zero"}


def is_float(value: Any) -> bool:
    return isinstance(value, float) and not overrides(type(value), *FLOAT_METHODS)


def is_real(value: Any) -> bool:
    """Whether it is a float or a quotient, at least for some data."""
    if type(value) is Choice:
        return any(map(is_real, value.options))
    return type(value) in (Real, Quotient) or is_float(value)


class RealReader(LibraryReader):
    def lift(self, value: Any) -> Any:
        if isinstance(value, FixedValue):
            self.note_loss(value)
            return Num(ops.const(value.raw), Scaled(fraction=value.fraction))
        return reals.of_ratio(value.exact) if isinstance(value, Quotient) else super().lift(value)

    def note_loss(self, value: Any) -> None:
        """Of a constant, or of a list of them."""
        if isinstance(value, list):
            for element in value:
                self.note_loss(element)
        elif isinstance(value, FixedValue) and value.loss:
            line, text = value.loss
            self.findings.lost_constants.setdefault(line or self.location, {})[text] = None

    def _is_numeric(self, value: Any) -> bool:
        if type(value) is Choice:
            return all(map(self._is_numeric, value.options))
        value = self.lift(value)
        return is_real(value) or self.is_number(value)

    def real(self, value: Any) -> Real:
        value = self.lift(value)
        if type(value) is Choice and not self.is_number(value):
            return reals.chosen(self, value.index, list(map(self.real, value.options)))
        if is_float(value):
            return reals.of_float(value)
        return value if isinstance(value, Real) else reals.of_number(self.number(value))

    def _on_data(self, *operands: Any) -> bool:
        return any(isinstance(each, Symbolic) for each in operands) and all(map(self._is_numeric, operands))

    # Operators

    def binary(self, op: type, left: Any, right: Any) -> Any:
        if not ((op is ast.Div or is_real(left) or is_real(right)) and self._on_data(left, right)):
            return super().binary(op, left, right)
        if self._unused:
            if not any(isinstance(side, Real) for side in (left, right)):
                return super().binary(op, left, right)
            if op in (ast.Div, ast.FloorDiv, ast.Mod):
                self.check_divisor(self.truth(right))
            return NOT_WORKED_OUT
        a, b = self.real(left), self.real(right)
        if op is ast.Pow and type(right) is int and 1 <= right <= 8:
            return self._power(a, right)
        if op not in (ast.Add, ast.Sub, ast.Mult, ast.Div):
            raise HlsError(
                "floats and quotients have only +, -, *, /, small whole powers and the comparisons",
                hint="Round it first. Integers have //, % and math.isqrt.",
            )
        if op is ast.Div:
            b = self._divisor(a, b, right)
        result = reals.arithmetic(op, a, b)
        if result.types != {FixedValue}:
            return result
        if a.constant is None and b.constant is None:
            return result.as_fixed()
        sides = (as_fixed(side) if is_float(side) else side for side in (left, right))
        left, right = map(self.lift, sides)  # a constant's point is known, and so the result's is
        is_fixed = self.is_number(left) and self.is_number(right)
        return self.binary(op, left, right) if is_fixed else result.as_fixed()

    def _divisor(self, a: Real, b: Real, given: Any) -> Real:
        """What it is where it is not zero."""
        is_number = self.is_number(given)
        nonzero = self.number(given).expr if is_number else self.truth(b)
        if (a.is_numpy or b.is_numpy) and self.path.facts.given(ops.eq(nonzero, ops.ZERO), True):
            raise HlsError(
                "NumPy's / gives infinity for a zero divisor",
                hint="Take int() or float() of NumPy's numbers.",
            )
        self.check_divisor(nonzero)
        if nonzero is ops.ZERO:
            raise HlsError("this always divides by zero")
        return self.real(given) if is_number else b

    def _power(self, base: Real, exponent: int) -> Real:
        power = base
        for _ in range(exponent - 1):
            power = reals.arithmetic(ast.Mult, power, base)
        if power.error:  # the C library decides the last bit
            raise reals.inexact("this power", base)
        return power

    def unary(self, op: type, value: Any) -> Any:
        if not (is_real(value) and self._on_data(value)) or op is ast.Invert:
            return super().unary(op, value)
        value = self.real(value)
        return value if op is ast.UAdd else reals.signed(value, ops.neg, operator.neg)

    def compare(self, op: type, left: Any, right: Any) -> Any:
        if not (op in COMPARISONS and (is_real(left) or is_real(right)) and self._on_data(left, right)):
            return super().compare(op, left, right)
        sides = [side if is_float(side) else self.real(side) for side in (left, right)]
        a, b = (self._limit(*sides), self._limit(*sides[::-1]))
        if (a.is_numpy or b.is_numpy) and any(int in x.types and x.largest > reals.DOUBLE for x in (a, b)):
            if not all(x.largest < reals.DOUBLE for x in (a, b) if float in x.types):
                raise reals.inexact("this comparison", a, b)  # NumPy makes a float of the integer
        kind = kinds.COMPARED if a.is_numpy or b.is_numpy else kinds.BOOL
        return self.result(real_rounding.compared(self, op, a, b), kind)

    @staticmethod
    def _limit(value: Any, other: Any) -> Real:
        """A constant that compares with `other` as this one does, and is neither huge nor tiny."""
        if isinstance(value, Real):
            return value
        if not (value == 0 or math.isnan(value)):
            beyond = 2.0 ** (math.ceil(other.largest).bit_length() + 1)
            least = 0.0 if other.error else float(other.scale / other.bottom.range.hi / 4)
            kind = np.float64 if isinstance(value, np.floating) else float
            value = kind(math.copysign(min(max(abs(value), least), beyond), value))
        return reals.of_float(value)

    def truth(self, value: Any) -> Expr:
        if is_real(value) and self._on_data(value):
            return self.truth(self.compare(ast.NotEq, value, 0))
        return super().truth(value)

    def _merge(self, key: Any, values: list[Any], ends: list[Any], merged: dict[Any, Any]) -> Any:
        if not (any(map(is_real, values)) and all(map(self._is_numeric, values))):
            return super()._merge(key, values, ends, merged)
        if all(is_same(value, values[0]) for value in values):
            return values[0]
        try:
            options = [self._on(end, lambda v=v: self.real(v)) for v, end in zip(values, ends, strict=True)]  # type: ignore[misc]
            way = self._merge_numbers("way", [*range(len(ends))], ends).expr
            return self._on(Route(), lambda: reals.chosen(self, way, options))  # with no one path's facts
        except HlsError as error:
            return Unusable(error)

    # Conversions

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        is_plain = len(arguments) == 1 and not keywords and is_hashable(function)
        if is_plain and (function is float or is_real(arguments[0])) and self._on_data(arguments[0]):
            if function in TO_INTEGER and not (self._unused and self.real(arguments[0]).error):
                return self.result(self.rounded(arguments[0], 0, TO_INTEGER[function]))
            if function is abs:
                return reals.signed(self.real(arguments[0]), ops.absolute, abs)
            if function is float and not self._unused:
                value = self.real(arguments[0])
                value = value if value.types == reals.FLOAT else reals.as_double(value)
                return replace(value, types=reals.FLOAT, is_numpy=False, unrounded=())
        result = super().call(function, arguments, keywords)
        # From Python 3.12 on, `sum` makes up for some of its rounding.
        return replace(result, replay=None) if function is sum and isinstance(result, Real) else result

    def rounded(self, value: Any, fraction: int, rounding: str) -> Expr:
        if type(value) is Choice and all(is_float(option) for option in value.options):
            exact = (reals.of_float(option, simplified=False) for option in value.options)
            words = [real_rounding.rounded(self, option, fraction, rounding).detail for option in exact]
            return self.number(self.select(value.index, words)).expr
        return real_rounding.rounded(self, self.real(value), fraction, rounding)

    def narrowed(self, value: Any, declared: Any, overflow: str) -> Any:
        """What calling a Fixed type gives, and `wrap` and `saturate`."""
        if isinstance(declared, FixedType) and is_real(value):
            if not isinstance(value, Symbolic):
                return self.native(declared.convert, value, overflow)
            value = Num(self.rounded(value, declared.fraction, declared.rounding), kind_of(declared))
        narrowed = fixed_point.narrowed(self.number(value), declared, overflow)
        return self.result(narrowed.expr, narrowed.kind)

    def converted(self, value: Any, declared: FixedType) -> Any:
        """`declared(value)`. Python itself converts a constant, and tells what that loses."""
        if isinstance(value, Num) and value.expr.is_const and any_scaled(value):
            value = FixedValue(value.expr.detail, fixed_point.fraction_of(value))
        if isinstance(value, Symbolic):
            return self.narrowed(value, declared, declared.overflow)
        return self.native(declared, value)

    def stored(self, value: Any, declared: Any, name: str) -> Any:
        """A Fixed type converts a float or a quotient. Any other number must fit it as it is."""
        if not (isinstance(declared, FixedType) and is_real(value)):
            return value
        if isinstance(value, Symbolic) and not self._rounds_only_reals(value, declared, name):
            return self.real(value).as_fixed()
        self.note(f"'{name}' is rounded to {declared}; in the undecorated function it is not")
        return self.converted(value, declared)

    def _rounds_only_reals(self, value: Any, declared: FixedType, name: str) -> bool:
        """Whether a conversion leaves it alone on the paths where it is an int or a Fixed."""
        real = self.real(value)
        if real.types <= {float, Quotient}:
            return True
        if not (real.unrounded or real.is_binary):
            raise HlsError(
                f"this is {real.description} on only some of the paths to here",
                hint=f"Write {declared}(...).",
            )
        for number in real.unrounded:
            self.conform(number, declared, name, may_fault=False)
        return bool(real.unrounded)

    def sent(self, value: Any) -> Num:
        """An output with no type. What comes of fixed-point numbers may be exact as it is."""
        real = self.real(value) if is_real(value) else None
        if real and real.types & reals.EXACT and real.is_binary and real.is_short:
            return real.as_fixed()
        return self.number(real or value)

    def is_scalar(self, value: Any) -> bool:
        return self.is_number(value) or (is_real(value) and self._is_numeric(value))

    def rounded_argument(self, value: Any, declared: FixedType, name: str) -> Any:
        """Of another kernel. It is rounded, but never clipped."""
        if not self._rounds_only_reals(value, declared, name):
            return self.real(value).as_fixed()
        return Num(self.rounded(value, declared.fraction, declared.rounding), kind_of(declared))

    def inner_result(self, value: Any, types: Any) -> Any:
        """What another kernel gives, after the fixed-point types of its result have converted it."""
        if isinstance(value, GeneratorCall):
            value.convert = lambda each: self.inner_result(each, types)
        elif self.sequence_type(value) is not tuple:
            return value if isinstance(types, tuple) else self._each_stored(value, types)
        elif isinstance(types, tuple) and len(types) == self.length(value):
            return self._rebuilt(value, lambda old: list(map(self._each_stored, old, types)))
        return value

    def _each_stored(self, value: Any, declared: Any) -> Any:
        if declared and self.sequence_type(value) and not options_of(value)[0]:
            return self._rebuilt(value, lambda old: [self._each_stored(each, declared) for each in old])
        if is_real(value) and declared and not self.real(value).types <= {float, Quotient}:
            number = self.number(self.stored(value, declared, "the result"))  # a Fixed keeps its own point
            return Num(number.expr, Scaled(fraction=fixed_point.fraction_of(number), uniform=False))
        return self.stored(value, declared, "the result")

    def _rebuilt(self, value: Any, change: Callable[[list[Any]], list[Any]]) -> Any:
        new = change(old := self.iterate(value))
        if all(map(operator.is_, old, new)):
            return value
        return Row(tuple(new)) if self.sequence_type(value) is tuple else self.new_list(new)

    def conform(
        self, value: Any, declared: Any, name: str, may_fault: bool = True, anywhere: bool = False
    ) -> Num:
        raise NotImplementedError

    def note(self, difference: str) -> None:
        raise NotImplementedError
