"""Python's built-in functions, on values of the circuit."""

from __future__ import annotations

import ast
import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from hls.compiler.frontend.reading.constants import has_positions
from hls.compiler.frontend.reading.iterators import END, Enumerate, Indexed, SequenceIterator, Zip
from hls.compiler.frontend.reading.kinds import BOOL
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.pure_calls import call_on_constants
from hls.compiler.frontend.reading.values import LengthVaries, Num, Reader, Row, SetDisplay, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import Range
from hls.support.errors import HlsError


@dataclass(frozen=True, eq=False)
class Span(Symbolic):
    """A `range` whose bounds depend on the data."""

    start: Expr
    stop: Expr
    step: Expr  # never zero, and always of one sign
    description = "a range whose bounds depend on the data"
    is_live = True

    @property
    def _rises(self) -> bool:
        return self.step.range.lo > 0

    @property
    def longest(self) -> int:
        distance = self.stop.range - self.start.range if self._rises else self.start.range - self.stop.range
        return max(0, -(-distance.hi // min(abs(self.step.range.lo), abs(self.step.range.hi))))

    @property
    def values(self) -> Range:
        """Those of its elements."""
        start, stop = self.start.range, self.stop.range
        return (
            Range(start.lo, max(start.lo, stop.hi - 1))
            if self._rises
            else Range(min(start.hi, stop.lo + 1), start.hi)
        )

    def at(self, position: Expr) -> Expr:
        return ops.add(self.start, ops.mul(position, self.step))

    def includes(self, value: Expr) -> Expr:
        return ops.lt(value, self.stop) if self._rises else ops.lt(self.stop, value)

    def by_position(self, reader: Reader) -> Indexed:
        def item(position: Any) -> Any:
            return reader.result(ops.assume(self.at(reader.number(position).expr), self.values))

        return Indexed(self.longest, item, more=lambda position: self.includes(self.at(position)))

    def items(self, reader: Reader) -> list[Any]:
        raise LengthVaries(
            "the length of this range depends on the data",
            hint="Use it in a for statement, or give it fixed bounds.",
        )


def balanced(combine: Callable[[Any, Any], Any], values: list[Any]) -> Any:
    """Reduces by a tree, for an operation whose order does not matter."""
    while len(values) > 1:
        pairs = itertools.zip_longest(values[::2], values[1::2], fillvalue=END)
        values = [a if b is END else combine(a, b) for a, b in pairs]
    return values[0]


def in_any_order(values: Any) -> Any:
    """For a function to which neither the order of the elements matters, nor a repeat."""
    return Row(values.members) if isinstance(values, SetDisplay) else values


def _range(reader: Reader, *bounds: Any) -> range | Span:
    exprs = [reader.integer(reader.hold("bound", bound), "a bound of a range") for bound in bounds]
    if all(expr.is_const for expr in exprs) or len(exprs) > 3:
        return reader.native(range, *(expr.detail for expr in exprs))
    start, stop = (ops.ZERO, exprs[0]) if len(exprs) == 1 else exprs[:2]
    step = exprs[2] if len(exprs) == 3 else ops.ONE
    if 0 in step.range:
        reader.native(range, 0, 0, reader.constant(bounds[2], "the step of a range that may be zero"))
    return Span(start, stop, step)


def _extreme(python: Callable[..., Any], build: Callable[[Expr, Expr], Expr]) -> Callable[..., Any]:
    def extreme(reader: Reader, *arguments: Any) -> Any:
        values = reader.iterate(in_any_order(arguments[0])) if len(arguments) == 1 else list(arguments)
        if not any(isinstance(value, Symbolic) for value in values):
            return reader.evaluate(python, values)

        def better(a: Any, b: Any) -> Any:
            a, b = reader.unify([reader.number(reader.hold(python.__name__, x)) for x in (a, b)])
            return Num(build(a.expr, b.expr), a.kind, a.aliases)

        return balanced(better, values)

    return extreme


def _sum(reader: Reader, values: Any, /, start: Any = 0) -> Any:
    add = functools.partial(reader.binary, ast.Add)
    if not reader.is_number(start) and not isinstance(start, float):
        return functools.reduce(add, reader.live_items(values), start)

    def term(value: Any) -> Any:
        """As it is now: what comes later may change an intbv. Two of NumPy's bools add up here."""
        is_changing = isinstance(value, Symbolic) and reader.is_number(value)
        value = replace(reader.number(value), aliases=()) if is_changing else value
        return add(0, value) if reader.is_number(value) and reader.is_numpy_truth(value) else value

    start = term(start)
    terms = list(reader.summarised(values, term, 0))
    if any(isinstance(value, float) for value in (start, *terms)) and not any(map(reader.varies, terms)):
        return reader.evaluate(sum, terms, start)
    if not any(map(reader.varies, terms)) or not all(map(reader.is_number, terms)):
        return functools.reduce(add, terms, start)
    return add(start, balanced(add, terms))


def _abs(reader: Reader, value: Any, /) -> Any:
    if method := reader.method_to_read(value, "__abs__"):
        return reader.call_method(method, value)
    if not isinstance(value, Symbolic):
        return reader.evaluate(abs, value)
    number = reader.number(value)
    return reader.of_one(ops.absolute(number.expr), number)


def _int(reader: Reader, value: Any = 0, /, *base: Any) -> Any:
    if method := reader.method_to_read(value, "__int__"):
        return reader.call_method(method, value)
    if isinstance(value, Symbolic) and base:
        raise HlsError("int() takes a base only with a string", hint="Leave the base out.")
    if isinstance(value, Symbolic):
        return reader.to_int(reader.number(value))
    return reader.evaluate(int, value, *base)


def _any(reader: Reader, values: Any, /) -> Any:
    return reader.result(reader.search(in_any_order(values), reader.truth), BOOL)


def _all(reader: Reader, values: Any, /) -> Any:
    failed = reader.search(in_any_order(values), lambda value: ops.not_(reader.truth(value)))
    return reader.result(ops.not_(failed), BOOL)


def _len(reader: Reader, value: Any, /) -> Any:
    if isinstance(value, SetDisplay):
        return len(call_on_constants(reader, sorted, [value], {}).items(reader))
    if isinstance(value, Choice):
        return reader.select(value.index, [_len(reader, option) for option in value.options])
    return value.size(reader) if isinstance(value, Symbolic) else reader.length(value)


def _reversed(reader: Reader, values: Any, /) -> Any:
    if isinstance(values, Span) and values.step.is_const and abs(values.step.detail) == 1:
        ends = (ops.sub(end, values.step) for end in (values.stop, values.start))
        return SequenceIterator(reader, Span(next(ends), next(ends), ops.neg(values.step)))
    if isinstance(values, Symbolic):
        reader.length(values)  # which an iterator has not
    elif not has_positions(values) or reader.runs_own_code(values):
        reader.check_size(reader.length(values))
        return SequenceIterator(reader, reader.evaluate(lambda given: tuple(reversed(given)), values))
    return SequenceIterator(reader, values, backwards=True)


def _next(reader: Reader, source: Any, /, *default: Any) -> Any:
    if not reader.is_iterator(source) or len(default) > 1:
        raise HlsError("next() takes an iterator that the function itself has made", hint="Use iter().")
    return source.next(reader, *default)


def _divmod(reader: Reader, a: Any, b: Any, /) -> Row:
    a, b = (reader.number(side) if reader.varies(side) or reader.varies(b) else side for side in (a, b))
    return Row((reader.binary(ast.FloorDiv, a, b), reader.binary(ast.Mod, a, b)))


def _pow(reader: Reader, base: Any, exp: Any, mod: Any = None) -> Any:
    if mod is None:
        return reader.binary(ast.Pow, base, exp)
    if not any(map(reader.varies, (base, exp, mod))):
        return reader.evaluate(pow, base, exp, mod)
    return reader.binary(ast.Mod, reader.binary(ast.Pow, reader.number(base), exp), mod)


def _getattr(reader: Reader, owner: Any, name: Any, /, *default: Any) -> Any:
    if default and not _hasattr(reader, owner, name):
        return default[0]
    return reader.get_attribute(owner, name)


def _isinstance(reader: Reader, value: Any, classes: Any, /) -> Any:
    if type(value) in (list, tuple, dict) or not (reader.varies(value) or reader.is_number(value)):
        return reader.native(isinstance, value, reader.plain(classes))
    return call_on_constants(reader, isinstance, [value, classes], {})


def _hasattr(reader: Reader, owner: Any, name: Any, /) -> Any:
    if reader.varies(owner) or reader.computes_attribute(owner, name):
        return call_on_constants(reader, hasattr, [owner, name], {})
    return reader.native(hasattr, owner, name)


BUILTINS: dict[Any, Callable[..., Any]] = {
    abs: _abs,
    all: _all,
    any: _any,
    bool: lambda reader, value=False, /: reader.result(reader.truth(value), BOOL),
    divmod: _divmod,
    enumerate: lambda reader, iterable, start=0: Enumerate(
        reader, iterable, reader.result(reader.integer(reader.hold("start", start), "the start"))
    ),
    getattr: _getattr,
    hasattr: _hasattr,
    int: _int,
    isinstance: _isinstance,
    iter: lambda reader, values, /: reader.iterator(values),
    len: _len,
    list: lambda reader, values=(), /: reader.new_list(list(map(reader.element, reader.iterate(values)))),
    map: lambda reader, function, first, /, *others: Zip(reader, (first, *others), function),
    max: _extreme(max, ops.maximum),
    min: _extreme(min, ops.minimum),
    next: _next,
    pow: _pow,
    range: _range,
    reversed: _reversed,
    sum: _sum,
    tuple: lambda reader, values=(), /: Row(tuple(reader.iterate(values))),
    zip: lambda reader, *sources, strict=False: Zip(
        reader, sources, strict=bool(reader.constant(strict, "strict"))
    ),
}
