"""A kernel has no branches: both sides are computed, and the conditions of each path choose."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from hls.compiler.frontend.kernels.arrays import InRegisters
from hls.compiler.frontend.kernels.plan import Findings, Plan
from hls.compiler.frontend.reading.kinds import FLAG
from hls.compiler.frontend.reading.library import balanced
from hls.compiler.frontend.reading.paths import RESULT, Path, PathEnded
from hls.compiler.frontend.reading.statements import StatementReader
from hls.compiler.frontend.reading.values import Num
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.facts import Facts
from hls.compiler.ir.program import Array, Load, Origins, Step
from hls.lang.numbers import Range

FAULTED = (None, "faulted")  # the key of the store that says whether Python would have raised by now


def outlasts(key: Any) -> bool:
    """Whether this key of the store is a State or one of the reader's own flags, and no variable."""
    return key[0] is None and key is not RESULT if isinstance(key, tuple) else key.is_implicit


@dataclass(eq=False, kw_only=True)
class Route(Path):
    conditions: tuple[Expr, ...] = ()  # all hold, counted from the start of the call
    known: dict[tuple[Array, object], tuple[Expr, Num]] = field(
        default_factory=dict
    )  # words of RAMs, by index

    def forked(self, **changes: Any) -> "Route":
        return dataclasses.replace(self, **{"store": dict(self.store), "known": dict(self.known), **changes})


class _MustStop(Exception):
    """A search has turned out to have effects."""


class PredicatedReader(StatementReader):
    path: Route

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan, self.findings, self.origins = plan, Findings(), Origins()
        self.path, self.stopping = Route(store={FAULTED: Num(ops.ZERO, FLAG)}), set()
        self.body: list[Step] = []  # of the loop that is being read
        self.top = self.body  # of the call
        self.depth = 0  # how many of a path's conditions hold all through that loop
        self.states: dict[Any, Any] = {}  # how each State is held
        self.raised: list[Path] = []
        self._jumps: list[tuple[list[Path], Path]] = []

    @property
    def predicate(self) -> Expr:
        return balanced(ops.and_, [ops.ONE, *self.path.conditions[self.depth :]])

    def emit(self, step: Step) -> None:
        for operand in (*step.operands, *map(ops.read, step.defines)):
            self.origins.note(operand, self.location)
        self.body.append(step)

    def hold(self, name: str, value: Any) -> Any:
        if isinstance(value, Num):
            self.origins.note(value.expr, self.location)
        return value

    def resume_by_flag(self, ends: list[Path], base: Any) -> None:
        """Nothing nests in a program without branches."""

    def jump(self, target: list[Path]) -> None:
        self._jumps.append((target, self.path))
        super().jump(target)

    def checkpoint(self) -> Callable[[], None]:
        """A function that takes back all that is read from now on."""
        path, waiting, steps, location = self.path.forked(), self.waiting, self.steps, self.location
        body, lengths = self.body, (len(self.body), len(self.findings.faults), len(self._jumps))

        def undo() -> None:
            self.path, self.waiting, self.steps, self.location = path.forked(), waiting, steps, location
            for target, jumped in self._jumps[lengths[2] :]:
                target[:] = [each for each in target if each is not jumped]
            del body[lengths[0] :], self.findings.faults[lengths[1] :], self._jumps[lengths[2] :]

        return undo

    def effects(self) -> tuple[Any, ...]:
        return len(self.findings.faults), sum(not isinstance(step, Load) for step in self.body)

    def read_again(self) -> None:
        raise _MustStop

    def search(self, values: Any, test: Callable[[Any], Expr]) -> Expr:
        undo = self.checkpoint()
        try:
            return super().search(values, test)
        except _MustStop:
            undo()
            return super().search(values, test)

    def branch(self, condition: Expr, then: Callable[[], Any], otherwise: Callable[[], Any]) -> Any:
        if condition.is_const:
            return then() if condition.detail else otherwise()
        self.count_fork()
        start, waiting, location = self.path, self.waiting, self.location
        facts = [start.facts.given(condition, holds) for holds in (True, False)]
        if facts[0] is None or facts[1] is None:
            return otherwise() if facts[0] is None else then()
        self.origins.note(condition, location)
        ends: list[Path] = []
        for literal, known, read in ((condition, facts[0], then), (ops.not_(condition), facts[1], otherwise)):
            self.path = start.forked(facts=known, conditions=(*start.conditions, literal))
            try:
                result = read()
            except PathEnded:
                continue
            self.path.store[RESULT] = result
            ends.append(self.path)
        self.location = location
        self.join(ends, start.block, bypassed=self.waiting > waiting)
        return self.usable(self.path.store.pop(RESULT))

    @property
    def faulted(self) -> Expr:
        return self.number(self.path.store[FAULTED]).expr

    def fault_if(self, condition: Expr, reason: str) -> None:
        """Where Python raises, a flag is set and the circuit goes on, but keeps and sends nothing."""
        raises, passes = (self.path.facts.given(condition, holds) for holds in (True, False))
        if raises is None:
            return
        self.findings.faults.append((self.location, reason))
        if passes is None:
            self.leave_by_fault()
        else:
            self.path.store[FAULTED] = self.hold("", Num(ops.or_(self.faulted, condition), FLAG))
            self.assume_no_fault(passes)

    def assume_no_fault(self, facts: Facts) -> None:
        """They are false after a fault, so they must not narrow what a State then keeps."""
        for state in self.states.values():
            if isinstance(state, InRegisters):
                state.commit_if_narrowed(self, facts)
        self.path.facts = facts

    def leave_by_fault(self) -> None:
        self.path.store[FAULTED] = Num(ops.ONE, FLAG)
        self.jump(self.raised)

    def join(self, ends: list[Any], base: Any, bypassed: bool) -> None:
        if not ends:
            raise PathEnded
        if len(ends) == 1:
            self.path = ends[0]
            return
        facts = reduce(lambda a, b: a.either(b), (end.facts for end in ends))
        common = _shared(ends)
        conditions = ends[0].conditions[:common]
        if bypassed:  # then these are not all the paths that there are
            either = _choose([(end, ops.ONE) for end in ends], common, otherwise=ops.ZERO)
            conditions += () if either is ops.ONE else (either,)
        known = {
            k: word for k, word in ends[0].known.items() if all(end.known.get(k) is word for end in ends)
        }
        self.path = Route(store=self._merge_stores(ends), facts=facts, conditions=conditions, known=known)

    def _merge_numbers(self, name: str, values: list[Any], ends: list[Any]) -> Num:
        numbers = self.unify([self._number_on(end, value) for value, end in zip(values, ends, strict=True)])
        exprs = [number.expr for number in numbers]
        if all(expr.core is exprs[0].core for expr in exprs):
            merged = ops.assume(exprs[0].core, reduce(Range.__or__, (expr.range for expr in exprs)))
        else:
            merged = _choose(list(zip(ends, exprs, strict=True)), _shared(ends))
        self.origins.note(merged, self.location)
        if name != RESULT[1]:
            self.origins.names.setdefault(merged.core, name)
        return Num(merged, numbers[0].kind)


def _shared(ends: list[Route]) -> int:
    """How many conditions all the paths start with."""
    columns = zip(*(end.conditions for end in ends), strict=False)
    different = (n for n, column in enumerate(columns) if any(c is not column[0] for c in column))
    return next(different, min(len(end.conditions) for end in ends))


def _choose(cases: list[tuple[Route, Expr]], depth: int, otherwise: Expr | None = None) -> Expr:
    """The value of whichever path was taken. They exclude each other, and agree up to `depth`."""
    if not cases:
        assert otherwise is not None
        return otherwise
    first, value = cases[0]
    if depth >= len(first.conditions) or (otherwise is None and all(v is value for _, v in cases)):
        return value
    literal = first.conditions[depth]
    sides = [
        [case for case in cases if case[0].conditions[depth : depth + 1] == (c,)]
        for c in (literal, ops.not_(literal))
    ]
    if len(sides[0]) + len(sides[1]) < len(cases):
        taken = balanced(ops.and_, list(first.conditions[depth:]))
        return ops.mux(taken, value, _choose(cases[1:], depth, otherwise))
    if otherwise is None and not sides[1]:
        return _choose(cases, depth + 1)
    return ops.mux(literal, _choose(sides[0], depth + 1, otherwise), _choose(sides[1], depth + 1, otherwise))
