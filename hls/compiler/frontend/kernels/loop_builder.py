"""Makes a loop of the program from one in the Python.

The body is read on values that stand for any iteration. Their ranges are not known beforehand, so it is read
until the ranges at its end lie within those at its start.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hls.compiler.frontend.kernels.carried_values import Slot, Trial
from hls.compiler.frontend.kernels.growing_lists import CarriedLists
from hls.compiler.frontend.kernels.memories import Words
from hls.compiler.frontend.kernels.predicates import Route, outlasts
from hls.compiler.frontend.kernels.wide_rams import stays_in_one_row
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.values import Num, Reader
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.program import Carried, Counter, Loop, Receive, SourceLoop, Step, all_steps, register
from hls.lang.numbers import Range
from hls.support.errors import HlsError

MOST_TRIALS = 60
NARROWING_TRIALS = 20


@dataclass
class Cursor:
    """What a `for` loop counts with. There is an iteration for each value for which `more` holds."""

    name: str
    range: Range
    more: Callable[[Expr], Expr] | None = None  # with none, it counts through its range
    first: Expr = ops.ZERO
    stride: Expr = ops.ONE


@dataclass
class LoopForm:
    """`body` is one iteration. It may end the loop with `finish_unless`."""

    what: str
    body: Callable[[Expr], None]
    trips: int | None = None
    cursor: Cursor | None = None
    otherwise: Callable[[], None] | None = None
    unroll: int = 1
    is_worth_keeping: Callable[[list[Step]], bool] = lambda body: True


class NotKept(Exception):
    """Its body has shown that the loop is better elaborated."""


class LoopBuilder:
    def __init__(self, reader: Reader, form: LoopForm) -> None:
        self.reader, self.form, self.location = reader, form, reader.location
        self.start: Route = reader.path.forked(known={})
        self.values = CarriedLists(reader, self.start, form.trips)
        cursor = form.cursor
        self.index = cursor and register(cursor.name, cursor.range, cursor.range.lo)
        self.guard = self.start.facts.narrow(cursor.more(cursor.first)) if cursor and cursor.more else ops.ONE

    def build(self) -> None:
        """Raises NotKept or HlsError with part of the loop read, which the caller must take back."""
        reader, when, waiting = self.reader, self.reader.predicate, self.reader.waiting
        if self.form.trips == 0 or self.start.facts.given(self.guard, True) is None:
            return self.form.otherwise() if self.form.otherwise else None
        undo, raised = reader.checkpoint(), len(reader.raised)
        for attempt in range(MOST_TRIALS):
            undo()
            trial = self._try()
            settled = self.values.settled(trial, may_narrow=attempt < NARROWING_TRIALS)
            if (settled or attempt) and not self.form.is_worth_keeping(self._moving(trial)):
                raise NotKept
            if settled:
                break
        else:
            raise HlsError(
                "the ranges in this loop do not settle", self.location, "Give its variables types."
            )
        is_exact = reader.waiting - waiting == len(reader.raised) - raised
        loop = self._closed(trial, ops.and_(when, self.guard), is_exact)
        reader.location = self.location
        reader.emit(loop)
        ends: list[Path] = []
        if self.form.otherwise and reader.attempt(lambda: self._arrive(trial.exits.finished, [], waiting)):
            ends = reader.attempt(self.form.otherwise)
        self._arrive(trial.exits.broke + ([] if self.form.otherwise else trial.exits.finished), ends, waiting)

    def _moving(self, trial: Trial) -> list[Step]:
        varying = {self.index, *trial.nets.values(), *(net for step in trial.body for net in step.defines)}
        return [step for step in trial.body if not stays_in_one_row(step, varying)]

    def _arrive(self, jumped: list[Path], ends: list[Path], waiting: int) -> None:
        reader = self.reader
        reader.arrive(jumped, ends, [], waiting)
        reader.path.known = {}
        if reader.waiting == waiting:  # these are all the ways out
            reader.path.conditions = self.start.conditions

    # One reading of the body

    def _try(self) -> Trial:
        reader, start, trial = self.reader, self.start, self.values.new_trial()
        conditions = (*start.conditions, *[self.guard] * (not self.guard.is_const))
        reader.path = start.forked(
            store=self.values.decoded(trial.head), conditions=conditions, facts=self._facts_inside()
        )
        around, waiting = (reader.body, reader.depth), reader.waiting
        reader.body, reader.depth = trial.body, len(conditions)
        reader.loops.append(trial.exits)
        try:
            ends = reader.attempt(lambda: self.form.body(ops.read(self.index) if self.index else ops.ZERO))
            if reader.attempt(lambda: self._reach_back(trial, ends, waiting)):
                trial.carried_back = self.values.back_store(trial)
                trial.back = reader.path
        finally:
            reader.loops.pop()
            reader.body, reader.depth = around
        return trial

    def _reach_back(self, trial: Trial, ends: list[Path], waiting: int) -> None:
        self.reader.arrive(trial.exits.continued, ends, [], waiting)
        self.reader.carry_arrays(trial.head)
        self.values.check_limits()

    def _facts_inside(self) -> Any:
        cursor, facts = self.form.cursor, self.start.facts.given(self.guard, True)
        assert facts is not None
        if cursor and cursor.more and self.index and self.form.trips:
            return facts.given(cursor.more(ops.read(self.index)), True) or facts
        return facts

    # The loop itself

    def _closed(self, trial: Trial, when: Expr, is_exact: bool) -> Loop:
        reader, form, carried = self.reader, self.form, dict[Slot, Carried]()
        for slot, net in trial.nets.items():
            initial = reader.unify(
                [self.values.entering(slot), Num(ops.ZERO, self.values.guesses[slot].kind)]
            )[0].expr
            carried[slot] = Carried(net, initial, trial.following.get(net, ops.read(net)))
        is_exact = is_exact and bool(form.cursor and not form.cursor.more)
        source = SourceLoop(self.location, form.what, form.trips, is_exact)
        # What stands for the words of an array with no type has only served to find their range.
        real = [each for slot, each in carried.items() if not isinstance(slot[0], Words)]
        loop = Loop(trial.body, real, [source], when, ops.ZERO, trips=form.trips, unroll=form.unroll)
        takes_stream = form.trips is None and any(isinstance(step, Receive) for step in trial.body)
        loop.per_beat = int(takes_stream)
        depth, reader.depth = reader.depth, len(self.start.conditions) + (not self.guard.is_const)
        if form.cursor and self.index:
            following = ops.add(ops.read(self.index), form.cursor.stride)
            first, stepped = (ops.assume(value, self.index.range) for value in (form.cursor.first, following))
            loop.carried.insert(0, Carried(self.index, first, stepped))
            loop.counters = [Counter(self.index, self.index.range.size)] * is_exact
            self._end_with_cursor(trial, loop, carried, following)
        elif trial.back:
            reader.path = trial.back
            reader.attempt(lambda: self._go_round(trial, loop, may_abort=True))
        reader.depth = depth
        return loop

    def _end_with_cursor(
        self, trial: Trial, loop: Loop, carried: dict[Slot, Carried], following: Expr
    ) -> None:
        """The test is at the bottom, so that it costs no iteration. What follows reads the final nets."""
        reader, cursor, index = self.reader, self.form.cursor, self.index
        assert cursor and index

        def final(slot: Slot, value: Any) -> Num:
            each = carried[slot]
            each.final = each.final or register(each.net.name, each.net.range, each.net.init)
            if each.net in reader.drifts:
                reader.drifts[each.final] = reader.drifts[each.net]
            return Num(ops.read(each.final), self.values.guesses[slot].kind)

        def finish() -> None:
            reader.path.store |= self.values.after_loop(trial, final)
            reader.path.facts = self.start.facts
            if self.form.trips is None:
                reader.end_stream()
            reader.jump(trial.exits.finished)

        def test() -> None:
            more = (
                cursor.more(following) if cursor.more else ops.ne(ops.read(index), ops.const(index.range.hi))
            )
            earlier = len(trial.exits.finished)
            reader.branch(more, lambda: None, finish)
            can_finish = len(trial.exits.finished) > earlier
            if not can_finish:  # its last iteration leaves in another way, and that may be a fault
                loop.counters = []
            may_abort = bool(cursor.more and self.form.trips) or not can_finish
            self._go_round(trial, loop, may_abort, has_finals=can_finish and not earlier)

        if trial.back:
            reader.path = trial.back
            reader.attempt(test)
        if skipped := self.start.facts.given(self.guard, False):
            reader.path = self.start.forked(
                facts=skipped, conditions=(*self.start.conditions, ops.not_(self.guard))
            )
            reader.attempt(finish)

    def _go_round(self, trial: Trial, loop: Loop, may_abort: bool, has_finals: bool = False) -> None:
        """After a fault the values mean nothing, so a loop that they would end is left at once."""
        reader = self.reader
        loop.again = reader.predicate
        if not may_abort or reader.faulted is ops.ZERO:
            return
        loop.abort = reader.faulted
        path = reader.path = reader.path.forked(conditions=(*reader.path.conditions, loop.abort))
        if not (others := trial.exits.finished or trial.exits.broke):
            return reader.leave_by_fault()
        # Only what outlasts the call matters now. With the variables of another way out, it costs no logic.
        lasting = {} if has_finals else {key: value for key, value in path.store.items() if outlasts(key)}
        facts = others[0].facts
        if any(isinstance(step, Receive) for step in all_steps(loop.body)):
            facts = facts.either(path.facts)  # how far the packet has come must stay true
        path.store, path.facts = others[0].store | lasting, self.start.facts
        reader.assume_no_fault(facts)
        reader.jump(trial.exits.finished)
