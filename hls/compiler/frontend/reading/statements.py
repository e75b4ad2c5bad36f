"""Reading Python's statements. Loops are unrolled."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from hls.compiler.frontend.reading import library
from hls.compiler.frontend.reading.lists import Choice, ListObject
from hls.compiler.frontend.reading.paths import RESULT, Path, PathEnded
from hls.compiler.frontend.reading.source import location_in
from hls.compiler.frontend.reading.unused_values import UnusedValueReader
from hls.compiler.frontend.reading.values import Mutable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Unreachable
from hls.support.errors import HlsError, Location

MAX_STEPS = 100_000  # loop passes and calls, in one process or kernel
MAX_DATA_PASSES = 1024  # passes of one loop whose end depends on the data

# One pass of a loop: the condition for making it, and what binds its variable.
Pass = tuple[Callable[[], Expr] | None, Callable[..., None] | None]


class Unending(HlsError):
    """A while loop that goes on and on as it is unrolled."""


@dataclass
class LoopExits:
    broke: list[Path] = field(default_factory=list)
    continued: list[Path] = field(default_factory=list)
    finished: list[Path] = field(default_factory=list)  # of a kept loop, which has come to its end


class StatementReader(UnusedValueReader):
    too_large = "Spread the work over several clock cycles."
    most_work = 4_000_000

    def __init__(self) -> None:
        super().__init__()
        self.steps = 0
        # The outermost loop being unrolled whose length is not known, and the work by which it must end.
        self._unending: tuple[Location | None, float] | None = None
        self.iterating: list[Any] = []  # what the loops round the statement being read go over

    def count_step(self) -> None:
        self.steps += 1
        if self._unending and (self.steps > MAX_STEPS or self.work > self._unending[1]):
            raise Unending(
                f"this loop has not ended after {self.steps:,} iterations and calls, and may never",
                self._unending[0],
                "Check what ends it. If the data does, give types to the variables that it changes.",
            )
        if self.steps > MAX_STEPS or self.work > self.most_work:
            raise HlsError(
                f"this is too large to unroll, and not at its end after {self.steps:,} iterations and calls",
                hint=self.too_large,
            )

    def _may_not_end(self, loop: ast.AST) -> None:
        self._unending = self._unending or (self.location_of(loop), self.work + self.most_work / 4)

    def execute(self, body: list[ast.stmt]) -> None:
        for statement in body:
            self.location = location_in(self.scope.file, statement)
            self.visit(statement)

    def read_Pass(self, node: ast.stmt) -> None:
        pass

    read_Global = read_Nonlocal = read_Pass

    def read_Assert(self, node: ast.Assert) -> None:
        self.discard(node.test)

    def read_Expr(self, node: ast.Expr) -> None:
        self.visit(node.value)

    def read_Assign(self, node: ast.Assign) -> None:
        value = self.visit(node.value)
        if len(node.targets) > 1:
            value = self.element(value)
        for target in node.targets:
            self.assign(target, value)

    def read_AnnAssign(self, node: ast.AnnAssign) -> None:
        if node.value is not None:
            self.assign(node.target, self.visit(node.value))

    def read_AugAssign(self, node: ast.AugAssign) -> None:
        target = node.target
        get: Callable[[], Any] = partial(self.visit, target)
        put: Callable[[Any], None] = partial(self.assign, target)
        if isinstance(target, ast.Subscript):
            parts = self.subscript_parts(target)
            get, put = partial(self.get_item, *parts), partial(self.set_item, *parts)
        elif isinstance(target, ast.Attribute):
            parts = self.visit(target.value), target.attr
            get, put = partial(self.get_attribute, *parts), partial(self.set_attribute, *parts)
        old = get()
        new = self.in_place(type(node.op), old, self.visit(node.value))
        in_tuple = isinstance(target, ast.Subscript) and self.sequence_type(parts[0]) is tuple
        # An object that was changed in place, and is still there, may be where nothing can be stored.
        if in_tuple or not (new is old and _is_same_object(old, get)):
            put(new)

    def read_FunctionDef(self, node: ast.FunctionDef) -> None:
        if node.decorator_list:
            raise HlsError("a decorated function cannot be defined here", hint="Move it outside.")
        self.bind(node.name, self.read_Lambda(node))

    def read_If(self, node: ast.If) -> None:
        self.branch(
            self.decision(node.test), lambda: self.execute(node.body), lambda: self.execute(node.orelse)
        )

    def read_Match(self, node: ast.Match) -> None:
        subject = self.hold("subject", self.visit(node.subject))

        def from_case(position: int) -> None:
            if position < len(node.cases):
                case = node.cases[position]
                tests: list[Callable[..., Expr]] = [partial(self._matches, case.pattern, subject)]
                tests += [partial(self.condition, case.guard)] if case.guard else []
                taken = self.all_or_any(True, tests)
                self.branch(taken, lambda: self.execute(case.body), lambda: from_case(position + 1))

        from_case(0)

    def _matches(self, pattern: ast.pattern, subject: Any) -> Expr:
        if isinstance(pattern, ast.MatchValue):
            return self.truth(self.compare(ast.Eq, subject, self.visit(pattern.value)))
        if isinstance(pattern, ast.MatchOr):
            return self.all_or_any(
                False, [partial(self._matches, part, subject) for part in pattern.patterns]
            )
        if isinstance(pattern, ast.MatchAs) and pattern.pattern is None:
            if pattern.name:
                self.bind(pattern.name, subject)
            return ops.ONE
        location = location_in(self.scope.file, pattern)
        raise HlsError(
            "this pattern has no circuit", location, "Match values, joined by | if need be, and _."
        )

    def read_Try(self, node: ast.Try) -> None:
        """Only as `__getattr__` uses it, to turn a missing key into a missing attribute."""
        in_getattr = self.calling and getattr(self.calling[-1], "name", None) == "__getattr__"
        reraises = all(isinstance(handler.body[0], ast.Raise) for handler in node.handlers)
        if not (in_getattr and reraises) or node.finalbody:
            raise HlsError("try has no circuit", hint="Test for the condition with an if.")
        self.execute(node.body + node.orelse)

    def read_Raise(self, node: ast.Raise) -> None:
        self.path.block.append(Unreachable())
        raise PathEnded

    def read_Return(self, node: ast.Return) -> None:
        value = node.value and self.visit(node.value)
        self.path.store[RESULT] = value
        self.jump(self.returned)

    def read_Break(self, node: ast.Break) -> None:
        self.jump(self.loops[-1].broke)

    def read_Continue(self, node: ast.Continue) -> None:
        self.jump(self.loops[-1].continued)

    def read_For(self, node: ast.For) -> None:
        self.unroll_for(node, self.visit(node.iter))

    def unroll_for(self, node: ast.For, source: Any) -> None:
        passes = self._span_passes if isinstance(source, library.Span) else self._for_passes
        around, self.iterating = self.iterating, [*self.iterating, source]
        try:
            self.unroll(node, passes(node, source))
        finally:
            self.iterating = around

    def _for_passes(self, node: ast.For, source: Any) -> Iterable[Pass]:
        length = self.length(source) if isinstance(source, ListObject) else None
        for count, item in enumerate(self.live_items(source)):
            if count == length:  # the body has made the list longer
                self._may_not_end(node.iter)
            yield None, partial(self.assign, node.target, item)

    def _span_passes(self, node: ast.For, span: library.Span) -> Iterable[Pass]:
        for count in range(span.longest):
            value = span.at(ops.const(count))
            yield (
                partial(span.includes, value),
                lambda value=value: self.assign(node.target, self.result(value)),
            )

    def read_While(self, node: ast.While) -> None:
        def passes() -> Iterable[Pass]:
            waiting = self.waiting
            while self.waiting - waiting <= MAX_DATA_PASSES:
                yield partial(self.condition, node.test), None
            raise HlsError(
                "this loop has no bound that the ranges show, so it cannot be done in one clock cycle",
                hint="Write `for i in range(limit)`, and leave it with `break`.",
            )

        self.unroll(node, passes())

    def unroll(self, node: ast.For | ast.While, passes: Iterable[Pass]) -> None:
        exits, finished = LoopExits(), list[Path]()
        base, waiting = self.path.block, self.waiting

        def every_pass() -> None:
            for count, (going_on, enter) in enumerate(passes):
                self.count_step()
                if count % 4 == 3 and self.path.block is not base:
                    self.resume_by_flag([self.path], base)  # or each pass would nest inside the last
                if going_on:
                    self.branch(going_on(), lambda: None, lambda: self.jump(finished))
                if enter:
                    enter()
                start, before, exits.continued = self.path.block, self.waiting, []
                ends = self.attempt(lambda: self.execute(node.body))
                self.arrive(exits.continued, ends, start, before)

        def otherwise() -> None:
            self.arrive(finished, ends, base, waiting)
            if isinstance(node, ast.For):  # it has let go of what it went over
                self.iterating.pop()
            self.execute(node.orelse)

        self.loops.append(exits)
        around = self._unending
        if isinstance(node, ast.While):
            self._may_not_end(node.test)
        try:
            ends = self.attempt(every_pass)
        finally:
            self._unending = around
            self.loops.pop()
        self.location = self.location_of(node)
        if node.orelse:
            ends, finished = self.attempt(otherwise), []
        self.arrive(exits.broke + finished, ends, base, waiting)


def _is_same_object(old: Any, get: Callable[[], Any]) -> bool:
    if not isinstance(old, (Mutable, Choice)):
        return False
    now = get()
    if isinstance(old, Choice) and isinstance(now, Choice):
        return list(map(id, now.options)) == list(map(id, old.options))
    return now is old
