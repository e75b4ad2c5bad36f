"""Makes a loop of the program from one in the Python.

The body is read on values that stand for any iteration. Their ranges are not known beforehand, so it is read
until the ranges at its end lie within those at its start.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.frontend.kernels.carried_lists import LONGEST_CARRIED, Snapshots, only_in, renamed
from hls.compiler.frontend.kernels.fixed_point import kind_of
from hls.compiler.frontend.kernels.loop_ranges import NO_CHANGE, Guess, drift, widen
from hls.compiler.frontend.kernels.memories import RamArray, Words, one_of, options_of, position_among
from hls.compiler.frontend.kernels.predicates import Route, outlasts
from hls.compiler.frontend.reading.constants import is_same
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.statements import LoopExits
from hls.compiler.frontend.reading.values import Mutable, Num, Reader, Row, Unusable, reachable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Net
from hls.compiler.ir.program import Carried, Counter, Loop, Receive, SourceLoop, Step, all_steps, register
from hls.lang.numbers import ArrayType, Range
from hls.lang.values import raw_range
from hls.support.errors import HlsError

MOST_TRIALS = 60
NARROWING_TRIALS = 20
SPARE_BITS = 32
Slot = tuple[Any, ...]  # a key of the store, then positions within a list or a tuple
Store = dict[Any, Any]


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


@dataclass
class _Trial:
    head: Store
    nets: dict[Slot, Net]
    exits: LoopExits = field(default_factory=LoopExits)
    body: list[Step] = field(default_factory=list)
    back: Route | None = None
    carried_back: Store = field(default_factory=dict)  # the head's keys, as the next iteration gets them
    copied: set[Any] = field(default_factory=set)
    following: dict[Net, Expr] = field(default_factory=dict)


class LoopBuilder:
    def __init__(self, reader: Reader, form: LoopForm) -> None:
        self.reader, self.form, self.location = reader, form, reader.location
        self.start: Route = reader.path.forked(known={})
        self.guesses: dict[Slot, Guess] = {}
        self.lost: set[Any] = set()  # keys whose shape changes from one iteration to the next
        self.options: dict[Any, tuple[RamArray, ...]] = {}  # keys that are one RAM or another
        self.snapshots = Snapshots()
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
            settled = self._settled(trial, may_narrow=attempt < NARROWING_TRIALS)
            if (settled or attempt) and not self.form.is_worth_keeping(trial.body):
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

    def _arrive(self, jumped: list[Path], ends: list[Path], waiting: int) -> None:
        reader = self.reader
        reader.arrive(jumped, ends, [], waiting)
        reader.path.known = {}
        if reader.waiting == waiting:  # these are all the ways out
            reader.path.conditions = self.start.conditions

    # One reading of the body

    def _try(self) -> _Trial:
        reader, start, nets = self.reader, self.start, dict[Slot, Net]()

        def at_head(slot: Slot, value: Any) -> Any:
            guess = self.guesses[slot]
            nets[slot] = register(_name(slot), guess.range, max(guess.range.lo, min(0, guess.range.hi)))
            return Num(ops.read(nets[slot]), guess.kind)

        head = self._mapped(self._encoded(start.store), at_head)
        hint = "Keep its type and length. For a stack or a queue, use a deque with a maxlen."
        for key in self.lost:
            head[key] = Unusable(
                HlsError(
                    f"what '{_name((key,))}' is changes from one iteration of a loop to the next", hint=hint
                )
            )
        trial = _Trial(head, nets)
        conditions = (*start.conditions, *[self.guard] * (not self.guard.is_const))
        reader.path = start.forked(
            store=self._decoded(head), conditions=conditions, facts=self._facts_inside()
        )
        around, waiting = (reader.body, reader.depth), reader.waiting
        reader.body, reader.depth = trial.body, len(conditions)
        reader.loops.append(trial.exits)
        try:
            ends = reader.attempt(lambda: self.form.body(ops.read(self.index) if self.index else ops.ZERO))
            if reader.attempt(lambda: self._reach_back(trial, ends, waiting)):
                trial.carried_back = self._back_store(trial)
                trial.back = reader.path
        finally:
            reader.loops.pop()
            reader.body, reader.depth = around
        return trial

    def _reach_back(self, trial: _Trial, ends: list[Path], waiting: int) -> None:
        reader = self.reader
        reader.arrive(trial.exits.continued, ends, [], waiting)
        for key in {slot[0]: None for slot, guess in self.guesses.items() if guess.is_checked}:
            reader.path.store |= self._mapped({key: reader.path.store.get(key)}, self._checked)

    def _facts_inside(self) -> Any:
        cursor, facts = self.form.cursor, self.start.facts.given(self.guard, True)
        assert facts is not None
        if cursor and cursor.more and self.index and self.form.trips:
            return facts.given(cursor.more(ops.read(self.index)), True) or facts
        return facts

    def _back_store(self, trial: _Trial) -> Store:
        """A new RAM that replaces another is copied into it."""
        reader = self.reader
        for key, old in trial.head.items():
            new = reader.path.store.get(key)
            if isinstance(old, RamArray) and isinstance(new, RamArray) and new not in self._existing:
                alike = (old.shape, old.words.element) == (
                    new.shape,
                    new.words.element,
                ) and old.words.array.initial is None
                if alike and only_in(reader, {key}, old.words, trial.head) and not self._is_older(new):
                    old.fill(reader, new)
                    trial.copied.add(key)
        back = reader.path.store
        store = {
            key: trial.head[key] if key in trial.copied else back.get(key)
            for key in trial.head
            if key not in self.lost
        }
        lists = renamed(reader, trial.head, back) | self.snapshots.following(trial.head, back)
        return store | {key: value for key, value in lists.items() if key in store}

    @property
    def _existing(self) -> list[Any]:
        return list(reachable([*self.start.store.values(), *self.reader.states.values()], self.start.store))

    def _is_older(self, array: RamArray) -> bool:
        return array.words in self._existing

    # The store as numbers

    def _encoded(self, store: Store) -> Store:
        return store | {
            key: position_among(options, store[key]) for key, options in self.options.items() if key in store
        }

    def _decoded(self, store: Store) -> Store:
        chosen = {
            key: one_of(options, self.reader.number(store[key]).expr)
            for key, options in self.options.items()
            if key not in self.lost
        }
        return store | chosen

    def _mapped(self, store: Store, change: Callable[[Slot, Any], Any]) -> Store:
        """With each carried number changed."""

        def mapped(slot: Slot, value: Any) -> Any:
            if slot in self.guesses:
                return change(slot, value)
            if slot in holding and self.reader._as_row(value) is not None:
                elements = value.elements if isinstance(value, Row) else value
                return Row(tuple(mapped((*slot, n), element) for n, element in enumerate(elements)))
            return value

        holding = {slot[:length] for slot in self.guesses for length in range(1, len(slot))}
        return {key: value if key in self.lost else mapped((key,), value) for key, value in store.items()}

    def _changed(self, slot: Slot, old: Any, new: Any) -> Iterator[tuple[Slot, Any, Any]]:
        if new is old and slot not in self.guesses and not isinstance(old, Row):
            return
        if self.reader.is_number(old):
            yield slot, old, new
        elif (rows := (self.reader._as_row(old), self.reader._as_row(new)))[0] is not None:
            for position, pair in enumerate(zip(*rows, strict=True)):
                yield from self._changed((*slot, position), *pair)

    def _entering(self, slot: Slot) -> Num:
        value = self._encoded(self.start.store)[slot[0]] if self.options else self.start.store[slot[0]]
        for position in slot[1:]:
            value = self.reader._as_row(value)[position]
        return self.reader._number_on(self.start, value)

    def _same_shape(self, a: Any, b: Any) -> bool:
        reader = self.reader
        if is_same(a, b) or (reader.is_number(a) and reader.is_number(b)):
            return True
        rows = reader._as_row(a), reader._as_row(b)
        if rows[0] is None or rows[1] is None or len(rows[0]) != len(rows[1]):
            return False
        small = all(isinstance(side, Row) or len(side) <= LONGEST_CARRIED for side in (a, b))
        return small and all(map(self._same_shape, rows[0], rows[1]))

    # From the end of an iteration to the start of the next

    def _settled(self, trial: _Trial, may_narrow: bool) -> bool:
        """Holds the end of an iteration against its start, and adjusts the guesses for the next trial."""
        if trial.back is None:
            return True
        if self._found_states(trial.back) or self._found_options(trial.carried_back):
            return False
        store = self._encoded(trial.carried_back)
        if lost := {key for key, value in store.items() if not self._same_shape(value, trial.head[key])}:
            taken = [key for key in store if key in lost and self.snapshots.take(key, self.start.store)]
            self.lost |= set() if taken else lost
            return False
        if self.snapshots.found_rival:
            self.snapshots.found_rival = False
            return False
        tighter, settled = {}, True
        for slot, old, new in (
            change for key in store for change in self._changed((key,), trial.head[key], store[key])
        ):
            new = self.reader._number_on(trial.back, new)
            first, last, _ = self.reader.unify(
                [self._entering(slot), new, self.reader._number_on(self.start, old)]
            )
            guess = self.guesses.get(slot)
            if guess is None or guess.kind != last.kind:
                self.guesses[slot] = self._first_guess(
                    slot,
                    Guess(
                        first.expr.range | last.expr.range,
                        last.kind,
                        step_bits=_step_bits(first.expr, last.expr),
                    ),
                )
                settled = False
                continue
            needed, is_sum = self._needed(trial.nets[slot], first.expr, last.expr)
            trial.following[trial.nets[slot]] = ops.assume(last.expr, needed)
            if needed not in guess.range:
                settled = False
                if not widen(guess, needed, is_sum):
                    self._limit(slot, guess, needed)
            elif needed.bits < guess.range.bits and not guess.is_fixed:
                tighter[slot] = needed
        if settled and may_narrow:
            for slot, values in tighter.items():
                self.guesses[slot].range = values
        return settled and not (tighter and may_narrow)

    def _found_states(self, back: Route) -> bool:
        """Those that the body is the first to write."""
        found = [
            key for key in back.store if getattr(key, "is_implicit", False) and key not in self.start.store
        ]
        self.start.store |= {key: self.reader._contents_on(self.start, key) for key in found}
        return bool(found)

    def _found_options(self, store: Store) -> bool:
        """Variables that take turns among RAMs, as in `old, new = new, old`."""
        before = dict(self.options), set(self.lost)
        for key, new in store.items():
            known = self.options.get(key) or options_of(self.start.store[key])[0]
            if not known or (new is self.start.store[key] and key not in self.options):
                continue
            options = tuple(dict.fromkeys([*known, *options_of(new)[0]]))
            if options_of(new)[0] and all(o in self._existing and o.shape == known[0].shape for o in options):
                self.options[key] = options
            else:
                self.options.pop(key, None)
                self.lost.add(key)
        return before != (self.options, self.lost)

    def _needed(self, net: Net, first: Expr, last: Expr) -> tuple[Range, bool]:
        """A sum that a bounded loop adds to cannot have moved further than all its steps take it."""
        needed, trips = first.range | last.range, self.form.trips
        step = drift(last, net, self.reader.drifts) if trips else None
        if not (step and trips):
            return needed, False
        moved = (step | NO_CHANGE).sum_of(trips)
        self.reader.drifts[net], total = (first, moved), first.range + moved
        return (total.overlap(needed) or total) if total in net.range or needed in net.range else total, True

    def _first_guess(self, slot: Slot, guess: Guess) -> Guess:
        declared = self.reader.declared.get(slot[0]) or getattr(slot[0], "type", None)
        declared = declared.element if isinstance(declared, ArrayType) else declared
        if not declared or slot[0] in self.options or slot in self.guesses:
            return guess
        return Guess(raw_range(declared), kind_of(declared), is_fixed=True)

    def _limit(self, slot: Slot, guess: Guess, needed: Range) -> None:
        """A count or a sum over a stream gets room for 2**32 steps. Beyond that it is a fault."""
        is_sum = (needed | guess.range).size - guess.range.size < guess.range.size >> SPARE_BITS
        if not self.reader.findings.is_streaming or guess.is_checked or not is_sum:
            raise self._unbounded(slot)
        entering = self._entering(slot).expr.range
        bits = max(guess.step_bits + SPARE_BITS, entering.signed_bits if needed.signed else entering.bits)
        guess.range, guess.is_fixed, guess.is_checked = Range.of_bits(bits, needed.signed), True, True
        if isinstance(slot[0], Words):
            slot[0].limits = guess.range

    def _checked(self, slot: Slot, value: Any) -> Any:
        guess = self.guesses[slot]
        if not (guess.is_checked and self.reader.is_number(value)) or isinstance(slot[0], Words):
            return value
        self.reader.location = self.location
        return self.reader.within(self.reader.number(value), guess.range, _name(slot))

    def _unbounded(self, slot: Slot) -> HlsError:
        name, holder = _name(slot[:1]), slot[0]
        example = (
            "Memory[UInt[16], n]"
            if hasattr(holder, "array")
            else "Array[UInt[16], n]"
            if isinstance(holder, Mutable)
            else "UInt[16]"
        )
        return HlsError(
            f"'{name}' is carried around this loop and can grow without bound, so it needs a type",
            self.location,
            f"Write `{name}: {example} = ...` before the loop, or narrow it with wrap() or saturate().",
        )

    # The loop itself

    def _closed(self, trial: _Trial, when: Expr, is_exact: bool) -> Loop:
        reader, form, carried = self.reader, self.form, dict[Slot, Carried]()
        for slot, net in trial.nets.items():
            initial = reader.unify([self._entering(slot), Num(ops.ZERO, self.guesses[slot].kind)])[0].expr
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
        self, trial: _Trial, loop: Loop, carried: dict[Slot, Carried], following: Expr
    ) -> None:
        """The test is at the bottom, so that it costs no iteration. What follows reads the final nets."""
        reader, cursor, index = self.reader, self.form.cursor, self.index
        assert cursor and index

        def final(slot: Slot, value: Any) -> Num:
            each = carried[slot]
            each.final = each.final or register(each.net.name, each.net.range, each.net.init)
            if each.net in reader.drifts:
                reader.drifts[each.final] = reader.drifts[each.net]
            return Num(ops.read(each.final), self.guesses[slot].kind)

        def finish() -> None:
            finals = self._decoded(self._mapped(trial.head, final))
            kept = finals.keys() - self.lost - trial.copied - self.snapshots.keys
            reader.path.store |= {key: value for key, value in finals.items() if key in kept}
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
            has_finals = not earlier and bool(trial.exits.finished)
            self._go_round(trial, loop, bool(cursor.more and self.form.trips), has_finals)

        if trial.back:
            reader.path = trial.back
            reader.attempt(test)
        if skipped := self.start.facts.given(self.guard, False):
            reader.path = self.start.forked(
                facts=skipped, conditions=(*self.start.conditions, ops.not_(self.guard))
            )
            reader.attempt(finish)

    def _go_round(self, trial: _Trial, loop: Loop, may_abort: bool, has_finals: bool = False) -> None:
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


def _step_bits(first: Expr, following: Expr) -> int:
    """In a nest, a sum may enter with all the room that it will get."""
    bits = following.range.bits
    return bits - 1 - SPARE_BITS if first.range.bits > SPARE_BITS and bits <= first.range.bits + 1 else bits


def _name(slot: Slot) -> str:
    key, *positions = slot
    positions = [] if len(getattr(key, "nets", [0, 0])) == 1 else positions
    return "_".join([key.name if isinstance(key, Mutable) else key[1], *map(str, positions)])
