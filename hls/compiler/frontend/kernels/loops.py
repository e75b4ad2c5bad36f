"""Which loops of a kernel are unrolled, and which stay rolled."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels.loop_ranges import Carried
from hls.compiler.frontend.kernels.rolled_loops import Loop, RolledLoopReader
from hls.compiler.frontend.reading.iterators import Indexed
from hls.compiler.frontend.reading.kinds import INT
from hls.compiler.frontend.reading.library import Span
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.statements import MAX_STEPS, Pass, Unending
from hls.compiler.frontend.reading.values import Num
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import Range
from hls.support.errors import HlsError, Location

FEWEST_ROLLED_PASSES = 4
MOST_UNDECIDED_PASSES = 130  # of an unrolled loop whose end depends on the data


class ReadAgain(Exception):
    """The kernel must be read from its start, with what has been learnt."""


class TooLarge(HlsError):
    pass


class NoBound(HlsError):
    pass


@dataclass
class Plan:
    """How a kernel is to be read. What one reading finds out, the next starts with."""

    bounded: bool  # every call must take the same, known number of cycles at most
    rolls: bool = False  # for loops stay rolled, and typed arrays are RAMs
    rolled: set[ast.stmt] = field(default_factory=set)  # while loops whose end depends on the data
    unrolled: set[ast.stmt] = field(default_factory=set)  # for loops that cannot stay rolled
    stopping: set[Location | None] = field(default_factory=set)  # searches that must stop as Python's do
    states: dict[Any, str] = field(default_factory=dict)


class LoopReader(RolledLoopReader):
    too_large = "Raise ii, so that loops can stay rolled, or do less in one call."
    most_work = 400_000  # a few seconds

    def __init__(self, plan: Plan, location: Location) -> None:
        super().__init__(location)
        self.plan, self.stopping = plan, plan.stopping
        self.loop_depth = 0
        self._copies = 1  # of the statement being read, by the unrolled loops round it

    def count_step(self) -> None:
        try:
            super().count_step()
        except Unending:
            raise
        except HlsError as error:
            raise TooLarge(error.message, hint=error.hint) from None

    def visit(self, node: ast.AST) -> Any:
        is_loop = isinstance(node, (ast.For, ast.While))
        self.loop_depth += is_loop
        try:
            return super().visit(node)
        finally:
            self.loop_depth -= is_loop

    def read_again(self) -> None:
        raise ReadAgain

    def effects(self) -> tuple[Any, ...]:
        return len(self.faults), len(self.regions), len(self.path.region.accesses)

    def read_For(self, node: ast.For) -> None:
        source = self.visit(node.iter)
        elements = self._by_position(source)
        count = elements.count if elements else 1
        if isinstance(source, Span) and not self.plan.bounded and not self.plan.rolls:
            self.plan.rolls = True
            raise ReadAgain
        worth_rolling = isinstance(source, Span) or count >= FEWEST_ROLLED_PASSES
        if elements and self.plan.rolls and worth_rolling and node not in self.plan.unrolled:
            try:
                return self._roll_for(node, source, elements)
            except (TooLarge, NoBound, Unending):
                raise
            except HlsError:
                if count > MOST_UNDECIDED_PASSES and isinstance(source, Span):
                    raise
                self.plan.unrolled.add(node)
                raise ReadAgain from None
        copies, self._copies = self._copies, self._copies * max(1, count)
        if self._copies > MAX_STEPS or (isinstance(source, Span) and count > 8 * MOST_UNDECIDED_PASSES):
            raise TooLarge(f"this unrolls into {self._copies:,} copies of its body", hint=self.too_large)
        try:
            self.unroll_for(node, source)
        finally:
            self._copies = copies

    def _by_position(self, source: Any) -> Indexed | None:
        if isinstance(source, (range, Span)):
            start, count = (
                (Num(source.start), source.longest)
                if isinstance(source, Span)
                else (source.start, len(source))
            )
            return Indexed(
                count, lambda n: self.binary(ast.Add, start, self.binary(ast.Mult, n, source.step))
            )
        if self.is_iterator(source):
            return source.indexed(self)
        length = None if self.runs_own_code(source) else self.table_length(source)
        return None if length is None else Indexed(length, partial(self.get_item, source))

    def _roll_for(self, node: ast.For, source: Any, elements: Indexed) -> None:
        def body(index: Num) -> None:
            self.assign(node.target, elements.item(index))
            self.execute(node.body)

        def going_on(index: Num) -> Expr:
            return source.includes(self.number(elements.item(index)).expr)

        if self.is_iterator(source):
            source.give_up(self)
        otherwise = partial(self.execute, node.orelse) if node.orelse else None
        self.iterating.append(source)
        try:
            self.repeat(elements.count, body, going_on if isinstance(source, Span) else None, otherwise)
        finally:
            self.iterating.pop()

    def repeat(
        self,
        count: int,
        body: Callable[[Num], None],
        going_on: Callable[[Num], Expr] | None = None,
        otherwise: Callable[[], None] | None = None,
    ) -> None:
        """A rolled loop of at most `count` passes."""
        key = (object(), "count")

        def step(finished: list[Path]) -> None:
            index = self.number(self.path.store[key])
            test = going_on(index) if going_on else ops.ne(index.expr, ops.const(count))
            self.branch(test, lambda: None, lambda: self.jump(finished))
            index = Num(ops.assume(self.number(index).expr, Range.below(max(1, count))))
            self.path.store[key] = Num(ops.add(index.expr, ops.ONE))
            body(index)

        self.path.store[key] = 0
        self.roll(
            Loop(step, self.location, count, {(key,): Carried(Range(0, count), INT, is_fixed=True)}),
            otherwise,
        )
        self.path.store.pop(key, None)

    def read_While(self, node: ast.While) -> None:
        if node not in self.plan.rolled:
            return self.unroll(node, self._while_passes(node))

        def step(finished: list[Path]) -> None:
            self.location = self.location_of(node.test)
            self.branch(self.decision(node.test), lambda: None, lambda: self.jump(finished))
            self.execute(node.body)

        self.roll(Loop(step, self.location), partial(self.execute, node.orelse) if node.orelse else None)

    def _while_passes(self, node: ast.While) -> Iterable[Pass]:
        """Unrolls for as long as the ranges promise an end."""
        undecided = 0

        def going_on() -> Expr:
            test = self.decision(node.test)
            if not test.is_const and not self.plan.bounded:
                self._must_roll(node)
            return test

        while undecided <= MOST_UNDECIDED_PASSES:
            jumped = self.waiting - len(self.faulted)
            yield going_on, None
            undecided += self.waiting - len(self.faulted) > jumped
        self._must_roll(node)

    def _must_roll(self, node: ast.While) -> None:
        if self.plan.bounded:
            raise NoBound(
                "the length of this loop depends on the data, so no fixed interval can be promised",
                hint="Leave out ii to get a state machine, or write `for i in range(limit)` with a break.",
            )
        self.plan.rolled.add(node)
        self.plan.rolls = True
        raise ReadAgain
