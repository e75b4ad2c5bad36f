"""A kernel has no branches: both sides are computed, and the conditions of each path choose."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

from hls.compiler.frontend.kernels.graph import Exit, Origins, Region
from hls.compiler.frontend.reading.library import balanced
from hls.compiler.frontend.reading.paths import RESULT, Path, PathEnded
from hls.compiler.frontend.reading.statements import StatementReader
from hls.compiler.frontend.reading.values import Num
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Net, Shape
from hls.lang.numbers import Range
from hls.support.errors import Location


@dataclass(eq=False, kw_only=True)
class Route(Path):
    region: Region
    conditions: tuple[Expr, ...] = ()  # all hold, counted from the start of the region

    @property
    def predicate(self) -> Expr:
        return balanced(ops.and_, [ops.ONE, *self.conditions])

    def leave(self, target: Region | None, moves: dict[Net, Expr]) -> None:
        self.region.exits.append(Exit(self.predicate, target, moves, len(self.region.accesses)))


def register(name: str, values: Range, init: int = 0) -> Net:
    return Net(name, values, Shape.of(values | Range(init, init)), init)


class PredicatedReader(StatementReader):
    path: Route

    def __init__(self, location: Location) -> None:
        super().__init__()
        self.regions = [Region(location)]
        self.path = Route(region=self.regions[0])
        self.origins = Origins()
        self.faulted: list[Path] = []
        self.faults: list[tuple[Location | None, str]] = []
        self._moves: dict[Path, dict[Net, Expr]] | None = None  # while paths of several regions are joined

    def hold(self, name: str, value: Any) -> Any:
        if isinstance(value, Num):
            self.origins.note(value.expr, self.location)
        return value

    def resume_by_flag(self, ends: list[Path], base: Any) -> None:
        """Nothing nests in a graph."""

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
            conditions = (*start.conditions, literal)
            self.path = Route(
                store=dict(start.store), facts=known, region=start.region, conditions=conditions
            )
            try:
                result = read()
            except PathEnded:
                continue
            self.path.store[RESULT] = result
            ends.append(self.path)
        self.location = location
        self.join(ends, start.block, bypassed=self.waiting > waiting)
        return self.usable(self.path.store.pop(RESULT))

    def fault_if(self, condition: Expr, reason: str) -> None:
        """Where Python raises, the call ends, and its result says so."""

        def fault() -> None:
            self.faults.append((self.location, reason))
            self.jump(self.faulted)

        self.branch(condition, fault, lambda: None)

    def join(self, ends: list[Any], base: Any, bypassed: bool) -> None:
        if not ends:
            raise PathEnded
        if len(ends) == 1:
            self.path = ends[0]
            return
        facts = reduce(lambda a, b: a.either(b), (end.facts for end in ends))
        if all(end.region is ends[0].region for end in ends):
            common = _shared(ends)
            conditions = ends[0].conditions[:common]
            if bypassed or ends[0].region.exits:  # then these are not all the paths that there are
                either = _choose([(end, ops.ONE) for end in ends], common, otherwise=ops.ZERO)
                conditions += () if either is ops.ONE else (either,)
            self.path = Route(
                store=self._merge_stores(ends), facts=facts, region=ends[0].region, conditions=conditions
            )
            return
        self.regions.append(region := Region(self.location))
        moves: dict[Path, dict[Net, Expr]] = {end: {} for end in ends}
        self._moves = moves
        try:
            store = self._merge_stores(ends)
        finally:
            self._moves = None
        for end in ends:
            end.leave(region, moves[end])
        self.path = Route(store=store, facts=facts, region=region)

    def _merge_numbers(self, name: str, values: list[Any], ends: list[Any]) -> Num:
        numbers = self.unify([self._number_on(end, value) for value, end in zip(values, ends, strict=True)])
        exprs = [number.expr for number in numbers]
        span = reduce(Range.__or__, (expr.range for expr in exprs))
        if all(expr.core is exprs[0].core for expr in exprs):
            merged = ops.assume(exprs[0].core, span)
        elif self._moves is None:
            merged = _choose(list(zip(ends, exprs, strict=True)), _shared(ends))
        else:
            net = register(name, span)
            for end, expr in zip(ends, exprs, strict=True):
                self._moves[end][net] = expr
            merged = ops.read(net)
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
