"""The elements of a list whose length depends on the data: a count, and a place for as many as it can be."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hls.compiler.frontend.reading.values import LengthVaries, Num, Reader, Row, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.linear import constant_gap, linear
from hls.lang.numbers import Range
from hls.support.errors import HlsError

MOST_PLACES = 256  # each is a register, or a multiplexer


class TooLong(HlsError):
    """For registers."""


@dataclass(frozen=True, eq=False)
class Filled(Symbolic):
    """The contents of such a list, or by itself a tuple. A place at or beyond `count` has no meaning."""

    count: Expr
    places: tuple[Any, ...]
    is_tuple: bool = True  # and not a slice of some other table, whose operators differ
    description = "a sequence whose length depends on the data"
    has_positions = is_live = True

    @staticmethod
    def whole(elements: Iterable[Any]) -> Filled:
        places = tuple(elements)
        return Filled(ops.const(len(places)), places)

    @staticmethod
    def of(count: Expr, places: Sequence[Any]) -> Filled:
        count = ops.assume(tightened(count), Range(0, len(places)))
        if not count.is_const:
            check_room(count.range.hi)
        return Filled(count, tuple(places[: count.range.hi]))

    def narrowed(self, reader: Reader) -> Filled:
        count = reader.path.facts.narrow(self.count)
        return (
            self if count is self.count else replace(self, count=count, places=self.places[: count.range.hi])
        )

    @property
    def plain(self) -> Filled | Row:
        return Row(self.places) if self.count.is_const and self.is_tuple else self

    @property
    def elements(self) -> tuple[Any, ...]:
        if self.count.is_const:
            return self.places
        raise LengthVaries(
            f"the length of this depends on the data ({self.count.range.lo} to {self.count.range.hi}), "
            "and here it must be a constant",
            hint=f"Pad it, as in (values + [0] * {len(self.places)})[:{len(self.places)}], or yield from it.",
        )

    def items(self, reader: Reader) -> list[Any]:
        return list(self.narrowed(reader).elements)

    def referents(self) -> Iterable[Any]:
        return self.places

    def holds(self, position: int) -> Expr:
        return ops.lt(ops.const(position), self.count)

    def at(self, reader: Reader, position: Expr) -> Any:
        return reader.select(ops.assume(position, Range.below(len(self.places))), self.places)

    def moved(self, reader: Reader, by: Expr, offset: int, sign: int = 1) -> Any:
        """The place `offset + sign * by`. With one `by` for many offsets, they make one barrel shifter."""
        last, lowest = len(self.places) - 1, by.range.lo
        shifts = range(min(lowest, 0), by.range.hi + 1)
        options = [self.places[min(max(offset + sign * max(n, lowest), 0), last)] for n in shifts]
        if all(option is options[0] for option in options):
            return options[0]
        return reader.select(ops.sub(by, ops.const(shifts.start)), options)

    def joined(self, reader: Reader, other: Filled) -> Filled:
        if not other.places:
            return self
        count, places = tightened(ops.add(self.count, other.count)), []
        for n in range(count.range.hi):
            if n < self.count.range.lo:
                places.append(self.places[n])
                continue
            later = other.moved(reader, ops.assume(self.count, Range(0, n)), n, -1)
            places.append(choose(reader, self.holds(n), self.places[n], later) if self.places[n:] else later)
        return Filled.of(count, places)

    def inserted(self, reader: Reader, position: Expr, value: Any) -> Filled:
        places = []
        for n in range(len(self.places) + 1):
            here = value
            if n > position.range.lo:
                here = choose(reader, ops.lt(position, ops.const(n)), self.places[n - 1], value)
            if n < len(self.places):
                here = choose(reader, ops.lt(ops.const(n), position), self.places[n], here)
            places.append(here)
        return Filled.of(ops.add(self.count, ops.ONE), places)

    def without(self, reader: Reader, position: Expr) -> Filled:
        pairs = enumerate(zip(self.places, self.places[1:], strict=False))
        places = [choose(reader, ops.lt(ops.const(n), position), *pair) for n, pair in pairs]
        return Filled.of(ops.sub(self.count, ops.ONE), places)


def check_room(count: int) -> None:
    if count > MOST_PLACES:
        raise TooLong(
            f"this list can grow beyond {MOST_PLACES} elements, and its length depends on the data",
            hint="Bound it with a test of len(), or use a deque with a maxlen, which can be a RAM.",
        )


def tightened(value: Expr) -> Expr:
    """With the range that is left once its terms have cancelled, as in `(8 - k) + k` or `c + (not c)`."""
    terms, pending = Counter[Expr](), [(value, 1)]
    while pending:
        part, scale = pending.pop()
        for term, factor in linear(part).items():
            if (
                term.op is Op.MUX and (gap := constant_gap(*term.args[1:])) is not None
            ):  # a count that may step
                pending += [(term.args[2], scale * factor), (term.args[0], scale * factor * gap)]
            elif term.is_bit and not term.is_const and (opposite := ops.not_(term).core) in terms:
                terms[opposite] -= scale * factor
                terms[ops.ONE] += scale * factor
            else:
                terms[term] += scale * factor
    spans = [term.range * Range(factor, factor) for term, factor in terms.items()]
    return ops.assume(value, functools.reduce(Range.__add__, spans, Range(0, 0)))


def choose(reader: Reader, condition: Expr, a: Any, b: Any) -> Any:
    """`a if condition else b`."""
    if a is b or condition.is_const:
        return a if a is b or condition.detail else b
    reader.work += 1
    if reader.is_number(a) and reader.is_number(b):
        a, b = reader.unify([reader.number(a), reader.number(b)])
        return reader.hold("", Num(ops.mux(condition, a.expr, b.expr), a.kind))
    if type(a) is Row and type(b) is Row and len(a.elements) == len(b.elements):
        pairs = zip(a.elements, b.elements, strict=True)
        return Row(tuple(choose(reader, condition, *pair) for pair in pairs))
    return reader.branch(condition, lambda: a, lambda: b)
