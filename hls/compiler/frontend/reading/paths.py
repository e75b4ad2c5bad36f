"""Control flow: a path forks at a condition, and paths join again with their values merged."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.constants import is_integer, is_plain, is_same
from hls.compiler.frontend.reading.iterators import PARTLY_USED, PythonIterator
from hls.compiler.frontend.reading.values import Mutable, Num, Row, Unusable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.facts import Facts
from hls.compiler.ir.linear import follows_counters
from hls.compiler.ir.netlist import Assign, Block, If, Var
from hls.lang.numbers import BIT
from hls.support.errors import HlsError, Location

RESULT = (None, "result")  # the key of the store under which a branch hands on its value


@dataclass(eq=False)
class Path:
    """One way through the code: where its statements go, what its names hold, and what it knows."""

    block: Block = field(default_factory=list)
    store: dict[Any, Any] = field(default_factory=dict)
    facts: Facts = field(default_factory=Facts)
    driven: dict[Any, int] = field(default_factory=dict)  # the bits of each output assigned so far

    def moved_to(self, block: Block) -> Path:
        return Path(block, self.store, self.facts, self.driven)


class PathEnded(Exception):
    """The path that was being read has left by return, break, continue or raise."""


def _name(key: Any) -> str:
    return key.name if isinstance(key, Mutable) else key[1]


class PathKeeper:
    def __init__(self) -> None:
        self.path = Path()
        self.location: Location | None = None
        self.used_flags = False
        self.waiting = 0  # paths that have jumped ahead, and are not joined yet
        self.work = 0.0  # so far, in syntax nodes read. Unlike time, it is the same on every machine.

    def lift(self, value: Any) -> Any:
        """A dialect turns its own objects, such as signals, into symbolic values."""
        return value

    def usable(self, value: Any) -> Any:
        if isinstance(value, Unusable):
            if isinstance(value.error, HlsError):
                raise HlsError(value.error.message, hint=value.error.hint)
            raise value.error
        return value

    def number(self, value: Any) -> Num:
        raise NotImplementedError

    def is_number(self, value: Any) -> bool:
        return isinstance(value, Num) or is_integer(value)

    def unify(self, numbers: list[Num]) -> list[Num]:
        """Brings numbers that meet in one variable to one kind."""
        kind = kinds.either({number.kind for number in numbers})
        aliases = tuple(alias for number in numbers for alias in number.aliases)
        return [Num(number.expr, kind, aliases) for number in numbers]

    def hold(self, name: str, value: Any) -> Any:
        """Computes a value into a variable, so that later uses share it."""
        if isinstance(value, Row):
            return Row(tuple(self.hold(name, element) for element in value.elements))
        if not isinstance(value, Num) or self._is_free(value.expr.core):
            return value
        var = Var(name, value.expr.range, value.expr)
        self.path.block.append(Assign(var, value.expr, self.location))
        return Num(ops.read(var), value.kind, value.aliases)

    @staticmethod
    def _is_free(expr: Expr) -> bool:
        return expr.op in (Op.CONST, Op.READ) or follows_counters(expr)

    def branch(self, condition: Expr, then: Callable[[], Any], otherwise: Callable[[], Any]) -> Any:
        """Reads both sides of a condition, and returns the value of whichever is taken."""
        if condition.is_const:
            return then() if condition.detail else otherwise()
        self.count_fork()
        start, waiting, location = self.path, self.waiting, self.location
        facts = [start.facts.given(condition, holds) for holds in (True, False)]
        if facts[0] is None or facts[1] is None:
            return otherwise() if facts[0] is None else then()
        statement = If(condition, [], [], location)
        start.block.append(statement)
        ends = []
        for block, known, read in (
            (statement.then, facts[0], then),
            (statement.otherwise, facts[1], otherwise),
        ):
            self.path = Path(block, dict(start.store), known, dict(start.driven))
            try:
                result = read()
            except PathEnded:
                continue
            self.path.store[RESULT] = result
            ends.append(self.path)
        self.location = location
        if len(ends) == 2 and not statement.then and not statement.otherwise:
            if (value := self._without_statements(start, ends, condition)) is not None:
                return value
        self.join(ends, start.block, bypassed=self.waiting > waiting)
        return self.path.store.pop(RESULT)

    def _without_statements(self, start: Path, ends: list[Path], condition: Expr) -> Num | None:
        """A conditional expression whose sides only compute is a multiplexer."""
        results = [end.store[RESULT] for end in ends]
        changed = any(end.store.get(key) is not value for end in ends for key, value in start.store.items())
        changed = changed or any(
            isinstance(key, tuple) for end in ends for key in end.store.keys() - start.store.keys() - {RESULT}
        )
        if changed or not all(map(self.is_number, results)):
            return None
        a, b = self.unify([self._number_on(end, result) for end, result in zip(ends, results, strict=True)])
        start.block.pop()
        self.path = start
        return Num(ops.mux(condition, a.expr, b.expr), a.kind, a.aliases)

    def each_case(self, index: Expr, options: Sequence[Any], act: Callable[[Any], Any]) -> Any:
        """Acts on the option that `index` chooses."""

        def from_case(first: int, last: int) -> Any:
            if first == last:
                return act(options[first])
            if last - first < 16:
                middle, condition = first, ops.eq(index, ops.const(first))
            else:
                middle = (first + last) // 2
                condition = ops.le(index, ops.const(middle))
            return self.branch(
                condition, lambda: from_case(first, middle), lambda: from_case(middle + 1, last)
            )

        return from_case(max(0, index.range.lo), min(len(options) - 1, index.range.hi))

    def attempt(self, read: Callable[[], Any]) -> list[Path]:
        """The path after `read`, unless it has ended."""
        try:
            read()
        except PathEnded:
            return []
        return [self.path]

    def count_fork(self) -> None:
        self.work += 4 + (len(self.path.store) + len(self.path.facts)) / 16

    def jump(self, target: list[Path]) -> None:
        """Leaves this path waiting at a place further on."""
        target.append(self.path)
        self.waiting += 1
        raise PathEnded

    def arrive(self, jumped: list[Path], ends: list[Path], base: Block, waiting_before: int) -> None:
        """Joins the paths that jumped here with those that came the long way."""
        self.waiting -= len(jumped)
        self.join([*jumped, *ends], base, bypassed=self.waiting > waiting_before)

    def join(self, ends: list[Path], base: Block, bypassed: bool) -> None:
        """Goes on after `ends`, which all lie inside `base`. Others have `bypassed` what follows."""
        if not ends:
            raise PathEnded
        if len(ends) == 1:
            self.path = ends[0] if bypassed else ends[0].moved_to(base)
            return
        self.path = Path(base, self._merge_stores(ends), ends[0].facts, ends[0].driven)
        for end in ends[1:]:
            self.path.facts = self.path.facts.either(end.facts)
            self.path.driven = {key: bits & end.driven.get(key, 0) for key, bits in self.path.driven.items()}
        if bypassed:
            self.resume_by_flag(ends, base)

    def resume_by_flag(self, ends: list[Path], base: Block) -> None:
        """Goes on at the level of `base`, under a flag that says one of `ends` was reached."""
        flag = Var("going_on", BIT)
        base.insert(0, Assign(flag, ops.ZERO, self.location))
        for end in ends:
            end.block.append(Assign(flag, ops.ONE, self.location))
        guard = If(ops.read(flag), [], [], self.location)
        base.append(guard)
        self.path = self.path.moved_to(guard.then)
        self.used_flags = True

    def _number_on(self, path: Path, value: Any) -> Num:
        return self._on(path, lambda: self.number(value))

    def _on(self, path: Path, read: Callable[[], Any]) -> Any:
        current, self.path = self.path, path
        try:
            return read()
        finally:
            self.path = current

    def _merge_stores(self, ends: list[Path]) -> dict[Any, Any]:
        merged: dict[Any, Any] = {}
        for key in dict.fromkeys(key for end in ends for key in end.store):
            having = [end for end in ends if key in end.store]
            if isinstance(key, Mutable) and key.is_implicit:
                merged[key] = self._merge(key, [self._contents_on(end, key) for end in ends], ends, merged)
            elif len(having) < len(ends) and not isinstance(key, Mutable):
                hint = "Give it a value before the branch."
                merged[key] = Unusable(
                    HlsError(f"'{_name(key)}' is not assigned on every path to here", hint=hint)
                )
            else:
                merged[key] = self._merge(key, [end.store[key] for end in having], having, merged)
        return merged

    def _merge(self, key: Any, values: list[Any], ends: list[Path], merged: dict[Any, Any]) -> Any:
        first, name = values[0], _name(key)
        if all(value is first for value in values):
            return first
        values = list(map(self.lift, values))
        if unusable := [value for value in values if isinstance(value, Unusable)]:
            return unusable[0]
        if isinstance(values[0], Mutable) and (twin := values[0].twin(values)):
            twin.name, twin.holders = name, {key}
            twin.stand_for(values)
            contents = [self._contents_on(end, value) for value, end in zip(values, ends, strict=True)]
            merged[twin] = self._merge(key, contents, ends, merged)
            return twin
        if all(map(self.is_number, values)):
            merged_number = self._merge_numbers(name, values, ends)
            for alias in merged_number.aliases if key != RESULT else ():
                alias.frozen = alias.frozen or bool(alias.holders - {key})
            return merged_number
        rows = [self._as_row(value) for value in values]
        if all(row is not None for row in rows) and len({len(row or ()) for row in rows}) == 1:
            columns = zip(*rows, strict=True)
            return Row(tuple(self._merge(key, list(column), ends, merged) for column in columns))
        if all(is_same(value, values[0]) for value in values):
            return values[0]
        if isinstance(key, PythonIterator):
            return PARTLY_USED
        hint = "Let it be a number, or a list or tuple of one length, on every path."
        return Unusable(
            HlsError(f"what '{name}' is depends on the data, and only a number's value may", hint=hint)
        )

    def _contents_on(self, path: Path, value: Mutable) -> Any:
        return path.store[value] if value in path.store else self._on(path, lambda: value.contents(self))

    @staticmethod
    def _as_row(value: Any) -> tuple[Any, ...] | None:
        return value.elements if isinstance(value, Row) else value if is_plain(value, tuple) else None

    def _merge_numbers(self, name: str, values: list[Any], ends: list[Path]) -> Num:
        numbers = self.unify([self._number_on(end, value) for value, end in zip(values, ends, strict=True)])
        span = numbers[0].expr.range
        for number in numbers:
            span |= number.expr.range
        if all(number.expr.core is numbers[0].expr.core for number in numbers):
            return Num(ops.assume(numbers[0].expr.core, span), numbers[0].kind, numbers[0].aliases)
        var = Var(name, span)
        for end, number in zip(ends, numbers, strict=True):
            end.block.append(Assign(var, number.expr, self.location))
        return Num(ops.read(var), numbers[0].kind, numbers[0].aliases)
