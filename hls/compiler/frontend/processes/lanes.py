"""A loop over a range stays a loop in the HDL, if its passes are lanes side by side or a regular chain."""

import ast
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from hls.compiler.frontend.processes.chains import (
    Carried,
    Store,
    carried_values,
    handed_on,
    is_regular,
    tells_passes_apart,
)
from hls.compiler.frontend.reading.iterators import SequenceIterator
from hls.compiler.frontend.reading.kinds import BOOL
from hls.compiler.frontend.reading.paths import Path, PathEnded
from hls.compiler.frontend.reading.source import assigned_names
from hls.compiler.frontend.reading.statements import LoopExits, StatementReader
from hls.compiler.frontend.reading.values import Num, Symbolic, Unusable, reachable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.linear import follows_counters, linear
from hls.compiler.ir.netlist import Assign, Block, Counter, Drive, For, Var, flatten, operands
from hls.lang.numbers import BIT
from hls.support.errors import HlsError

FEWEST_ROLLED_PASSES = 4
UNSET = Unusable(KeyError())


@dataclass(frozen=True)
class Attempt:
    """One of the two ways to keep a loop."""

    loop: ast.For
    as_lanes: bool


class ReadAgain(Exception):
    """The process must be read from its start, with what has been learnt."""


class _MustUnroll(Exception):
    def __init__(self, attempt: Attempt) -> None:
        self.attempt = attempt


class LaneReader(StatementReader):
    combinational: bool

    def __init__(self, failed: set[Any]) -> None:
        super().__init__()
        self.failed = failed
        self._rolling: dict[Counter, Attempt] = {}

    def checkpoint(self) -> Callable[[], None]:
        """A function that forgets whatever is noted from now on."""
        raise NotImplementedError

    def read_For(self, node: ast.For) -> None:
        source = self.visit(node.iter)
        if isinstance(source, SequenceIterator) and isinstance(source.sequence, range):
            if source.indexed(self) and not any(source is held for held in self._named_values()):
                source = source.sequence  # a reversed range that nothing else can see
        rollable = isinstance(source, range) and len(source) >= FEWEST_ROLLED_PASSES and not node.orelse
        jumps = {type(inner) for inner in ast.walk(node)} & {ast.Break, ast.Continue, ast.Return}
        if not (rollable and isinstance(node.target, ast.Name)) or ast.Return in jumps:
            return self.unroll_for(node, source)
        if not jumps and self._tried(Attempt(node, as_lanes=True), partial(self._roll_lanes, source)):
            return None
        if Attempt(node, as_lanes=False) in self.failed:
            return self.unroll_for(node, source)
        return self._read_chain(node, source, ast.Break in jumps)

    def _tried(self, attempt: Attempt, roll: Callable[[Attempt], None]) -> bool:
        if attempt in self.failed:
            return False
        start, waiting, undo = self.path, self.waiting, self.checkpoint()
        try:
            roll(attempt)
        except (_MustUnroll, HlsError, PathEnded) as reason:
            if isinstance(reason, _MustUnroll) and reason.attempt != attempt:
                raise
            self.failed.add(attempt)
            self.path, self.waiting = start, waiting
            undo()
            return False
        return True

    def _named_values(self) -> Iterator[Symbolic]:
        store = self.path.store
        return reachable([value for key, value in store.items() if isinstance(key, tuple)], store)

    def _assigned_keys(self, node: ast.AST) -> list[Any]:
        return [(self.scope.owner(name), name) for name in assigned_names([node])]

    @contextmanager
    def _in_any_pass(self, attempt: Attempt, passes: range, start: Path, store: Store) -> Iterator[For]:
        assert isinstance(target := attempt.loop.target, ast.Name)
        loop = For(Counter(target.id, len(passes)), [], self.location_of(attempt.loop))
        self.path = Path(loop.body, dict(store), start.facts, dict(start.driven))
        value = ops.add(ops.mul(ops.counter(loop.counter), ops.const(passes.step)), ops.const(passes.start))
        self._rolling[loop.counter] = attempt
        try:
            self.bind(target.id, Num(value))
            yield loop
        finally:
            del self._rolling[loop.counter]

    def _keeps(self, before: Store, but: Collection[Any]) -> bool:
        return all(self.path.store.get(key) is held for key, held in before.items() if key not in but)

    def _roll_lanes(self, passes: range, attempt: Attempt) -> None:
        start, keys = self.path, self._assigned_keys(attempt.loop)
        before = {**start.store, **dict.fromkeys(keys, Unusable(_MustUnroll(attempt)))}
        with self._in_any_pass(attempt, passes, start, before) as loop:
            self.execute(attempt.loop.body)
        if not (self._keeps(before, but=keys) and _only_indexes(loop)):
            raise _MustUnroll(attempt)
        start.block.append(loop)
        self.path = Path(start.block, before, start.facts, self.path.driven)

    def _read_chain(self, node: ast.For, passes: range, breaks: bool) -> None:
        """Unrolls the loop for its exact ranges, and then reads one pass that holds for them all."""
        start, stores, unrolled = self.path, list[Store](), Block()

        def enter(value: int) -> None:
            stores.append(dict(self.path.store))
            self.assign(node.target, value)

        self.path = Path(unrolled, dict(start.store), start.facts, dict(start.driven))
        around, self.iterating = self.iterating, [*self.iterating, passes]
        try:
            self.unroll(node, ((None, partial(enter, value)) for value in passes))
        except PathEnded:
            start.block += unrolled
            raise
        finally:
            self.iterating = around
        end = self.path = self.path.moved_to(start.block)
        roll = partial(self._roll_chain, passes, breaks, start, [*stores, end.store], unrolled)
        if not self._tried(Attempt(node, as_lanes=False), roll):
            start.block += unrolled

    def _roll_chain(
        self, passes: range, breaks: bool, start: Path, stores: list[Store], unrolled: Block, attempt: Attempt
    ) -> None:
        node, end, forget = attempt.loop, self.path, self.checkpoint()
        fresh = [
            key for key in self._assigned_keys(node) if isinstance(start.store.get(key, UNSET), Unusable)
        ]
        fresh += self._assigned_keys(node.target)
        if (carried := carried_values(self, stores, fresh, breaks)) is None:
            raise _MustUnroll(attempt)
        after = {**start.store, **dict.fromkeys(fresh, Unusable(_MustUnroll(attempt)))}
        after |= {key: each.last for key, each in carried.items()}
        flag = (attempt, "looping")
        if breaks:
            looping = Num(ops.read(var := Var(flag[1], BIT)), BOOL)
            carried[flag] = Carried(var, ops.ONE, looping, looping)
        before = {**after, **{key: each.on_entry for key, each in carried.items()}}
        with self._in_any_pass(attempt, passes, start, before) as loop:
            going_on = ops.ONE
            if breaks:  # a copy is tested, or each side would assign the flag what it is known to be
                loop.body.append(Assign(copy := Var(flag[1], BIT), looping.expr))
                going_on = ops.read(copy)
            self.branch(going_on, partial(self._one_pass, node, flag), lambda: None)
            left = {
                each.var: self.number(self.usable(self.path.store[key])).expr for key, each in carried.items()
            }
        loop.body += handed_on(left)
        is_shorter = 2 * len(list(flatten(loop.body))) <= len(list(flatten(unrolled)))
        if not (is_shorter and self._keeps(before, but=[*fresh, *carried]) and is_regular(loop)):
            raise _MustUnroll(attempt)
        if self.combinational and tells_passes_apart(loop):
            raise _MustUnroll(attempt)
        forget()  # what the unrolled passes noted is exact
        self.used_flags |= breaks
        start.block += [*(Assign(each.var, each.first, loop.location) for each in carried.values()), loop]
        self.path = Path(start.block, after, start.facts, end.driven)

    def _one_pass(self, node: ast.For, flag: Any) -> None:
        exits, base, waiting = LoopExits(), self.path.block, self.waiting
        self.loops.append(exits)
        try:
            ends = self.attempt(lambda: self.execute(node.body))
        finally:
            self.loops.pop()
        for path in exits.broke:
            path.store[flag] = False
        self.arrive(exits.broke + exits.continued, ends, base, waiting)

    def refuse_counters(self, expr: Expr) -> None:
        for part in walk([expr]):
            if part.op is Op.COUNTER:
                raise _MustUnroll(self._rolling[part.detail])

    def read_process(self, body: list[ast.stmt]) -> None:
        base, waiting = self.path.block, self.waiting
        try:
            ends = self.attempt(lambda: self.execute(body))
            self.arrive(self.returned, ends, base, waiting)
        except PathEnded:
            raise HlsError("this process always raises", self.location) from None
        except _MustUnroll as reason:  # a variable of the loop is read after it
            self.failed.add(reason.attempt)
            raise ReadAgain from None


def _only_indexes(loop: For) -> bool:
    """Whether the counter appears only where HDL takes plain integer arithmetic."""

    def uses_counter(expr: Expr) -> bool:
        if expr.op is Op.FIELD or (expr.op is Op.LOAD and is_position(expr.args[0])):
            return False
        return expr.detail is loop.counter or any(map(uses_counter, expr.args))

    def is_position(expr: Expr | None) -> bool:
        return expr is not None and expr.op is not Op.ASSUME and follows_counters(expr)

    for step in flatten(loop.body):
        locations = [step.index, step.offset] if isinstance(step, Drive) else []
        values = (
            [step.value, *(p for p in locations if p and not is_position(p))]
            if isinstance(step, Drive)
            else None
        )
        if any(map(uses_counter, values or operands(step))):
            return False
    return True


def positions(index: Expr | None, offset: Expr | None, certain: bool) -> Iterator[tuple[int | None, int]]:
    """The (word, lowest bit) pairs that a drive reaches, over all passes of the loops round it."""
    if index is not None and not certain:
        for word in range(index.range.lo, index.range.hi + 1):
            yield from ((word, low) for _, low in positions(None, offset, True))
        return
    sums = [linear(expr or ops.ZERO) for expr in (index, offset)]
    points = [(sums[0].get(ops.ONE, 0), sums[1].get(ops.ONE, 0))]
    for term in {**sums[0], **sums[1]}.keys() - {ops.ONE}:
        steps = sums[0].get(term, 0), sums[1].get(term, 0)
        points = [(w + n * steps[0], b + n * steps[1]) for w, b in points for n in range(term.detail.count)]
    yield from ((None if index is None else word, low) for word, low in points)
