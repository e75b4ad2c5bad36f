"""A loop that stays rolled is a region of its own, which jumps back to its start."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.frontend.kernels.fixed_point import kind_of
from hls.compiler.frontend.kernels.graph import Region
from hls.compiler.frontend.kernels.loop_ranges import NO_CHANGE, Carried, Drifts, drift, widen
from hls.compiler.frontend.kernels.predicates import PredicatedReader, Route, register
from hls.compiler.frontend.reading.constants import is_same
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.statements import LoopExits
from hls.compiler.frontend.reading.values import Mutable, Num, Row, Unusable, reachable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Net
from hls.lang.numbers import ArrayType
from hls.lang.values import raw_range
from hls.support.errors import HlsError, Location

MOST_TRIALS = 60
NARROWING_TRIALS = 20
LONGEST_CARRIED_TUPLE = 64  # a longer tuple of constants is a table
Slot = tuple[Any, ...]  # a key of the store, then positions within a list or a tuple


@dataclass
class Loop:
    """`step` is one pass: it may leave by jumping to `finished`, and by break and continue."""

    step: Callable[[list[Path]], None]
    location: Location | None
    passes: int | None = None
    carried: dict[Slot, Carried] = field(default_factory=dict)
    lost: set[Any] = field(default_factory=set)  # keys whose shape changes from pass to pass


@dataclass
class _Trial:
    region: Region
    head: dict[Any, Any]
    registers: dict[Slot, Net]
    exits: LoopExits
    finished: list[Path]
    back: Route | None = None
    moves: dict[Net, Expr] = field(default_factory=dict)


class RolledLoopReader(PredicatedReader):
    def __init__(self, location: Location) -> None:
        super().__init__(location)
        self.declared: dict[Any, Any] = {}  # the types of annotated variables, by key
        self._drifts: Drifts = {}

    def roll(self, loop: Loop, otherwise: Callable[[], None] | None = None) -> None:
        start, waiting, steps = self.path, self.waiting, self.steps
        lists: list[list[Any]] = [self.regions, self.returned, self.faulted, self.faults]
        lengths = [len(each) for each in lists]
        for attempt in range(MOST_TRIALS):
            self.waiting, self.steps = waiting, steps
            for each, length in zip(lists, lengths, strict=True):
                del each[length:]
            trial = self._try(loop, start)
            if self._settled(loop, start, trial, may_narrow=attempt < NARROWING_TRIALS):
                break
        else:
            raise HlsError(
                "the ranges in this loop do not settle", loop.location, "Give its variables types."
            )
        entering = self._numbers(start.store, start)
        moves = {net: self._like(entering[slot], loop, slot) for slot, net in trial.registers.items()}
        start.leave(trial.region, moves)
        if trial.back:
            trial.back.leave(trial.region, trial.moves)
        self.location = loop.location
        ends: list[Path] = []
        if otherwise and self.attempt(lambda: self.arrive(trial.finished, [], [], waiting)):
            ends = self.attempt(otherwise)
        self.arrive(trial.exits.broke + ([] if otherwise else trial.finished), ends, [], waiting)

    def _try(self, loop: Loop, start: Route) -> _Trial:
        self.regions.append(region := Region(loop.location, is_loop=True, passes=loop.passes))
        entering, registers = self._numbers(start.store, start), {}

        def at_head(slot: Slot, value: Any) -> Any:
            if (
                isinstance(value, Row)
                or type(value) is tuple
                and any(s[: len(slot)] == slot for s in loop.carried)
            ):
                elements = value.elements if isinstance(value, Row) else value
                return Row(tuple(at_head((*slot, n), element) for n, element in enumerate(elements)))
            number, carried = entering.get(slot), loop.carried.get(slot)
            # What the loop does not change is still worked out once, before it.
            if number is None or (carried is None and number.expr.core.op in (Op.CONST, Op.READ)):
                return value
            values, kind = (carried.range, carried.kind) if carried else (number.expr.range, number.kind)
            registers[slot] = register(_name(slot), values)
            return Num(ops.read(registers[slot]), kind)

        hint = "Keep its type and length, and change lists in place."
        head = {
            key: Unusable(
                HlsError(f"what '{_name((key,))}' is changes from pass to pass of a loop", hint=hint)
            )
            if key in loop.lost
            else at_head((key,), value)
            for key, value in start.store.items()
        }
        trial = _Trial(region, head, registers, LoopExits(), [])
        self.path = Route(store=dict(head), facts=start.facts, region=region)
        self.loops.append(trial.exits)
        waiting = self.waiting
        try:
            ends = self.attempt(lambda: loop.step(trial.finished))
        finally:
            self.loops.pop()
        if self.attempt(lambda: self.arrive(trial.exits.continued, ends, [], waiting)):
            trial.back = self.path
        return trial

    def _slots(self, store: dict[Any, Any]) -> dict[Slot, Any]:
        def leaves(slot: Slot, value: Any) -> Iterator[tuple[Slot, Any]]:
            if isinstance(value, Row) or (type(value) is tuple and len(value) <= LONGEST_CARRIED_TUPLE):
                for position, element in enumerate(value.elements if isinstance(value, Row) else value):
                    yield from leaves((*slot, position), element)
            elif self.is_number(value):
                yield slot, value

        return {slot: value for key in store for slot, value in leaves((key,), store[key])}

    def _numbers(self, store: dict[Any, Any], path: Path) -> dict[Slot, Num]:
        return {slot: self._number_on(path, value) for slot, value in self._slots(store).items()}

    def _like(self, number: Num, loop: Loop, slot: Slot) -> Expr:
        """The number at the scale of its register."""
        carried = loop.carried.get(slot)
        return self.unify([number, Num(ops.ZERO, carried.kind)])[0].expr if carried else number.expr

    def _back_store(self, loop: Loop, trial: _Trial) -> dict[Any, Any]:
        """The store at the end of a pass. A list that replaces another, unshared, counts as that one."""
        assert trial.back
        store = {key: trial.back.store.get(key) for key in trial.head if key not in loop.lost}
        for key, old in trial.head.items():
            new = store.get(key)
            if isinstance(old, ListObject) and isinstance(new, ListObject) and new is not old:
                alone = self._only_in(key, old, trial.head) and self._only_in(key, new, trial.back.store)
                if old.twin([old, new]) and alone and self._only_in(key, old, trial.back.store):
                    store[key], store[old] = old, trial.back.store[new]
        return store

    def _only_in(self, key: Any, value: ListObject, store: dict[Any, Any]) -> bool:
        """Whether no other variable and no running loop leads to this list, or to one that it may be."""
        others = [held for other, held in store.items() if isinstance(other, tuple) and other != key]
        found = reachable([*others, *self.iterating], store)
        return None not in value.holders and not any(each is value or each in value.rivals for each in found)

    def _settled(self, loop: Loop, start: Route, trial: _Trial, may_narrow: bool) -> bool:
        """Holds the end of a pass against its start, and adjusts the loop for the next trial if need be."""
        if trial.back is None:
            return True
        store = self._back_store(loop, trial)
        if lost := {key for key, value in store.items() if not self._same_shape(value, trial.head[key])}:
            loop.lost |= lost
            return False
        entering, tighter, settled = self._numbers(start.store, start), {}, True
        before = self._slots(trial.head)
        for slot, value in self._slots(store).items():
            if slot not in before or value is before[slot]:
                continue
            new = self._number_on(trial.back, value)
            first, last, _ = self.unify([entering[slot], new, self.number(before[slot])])
            carried, needed = loop.carried.get(slot), first.expr.range | last.expr.range
            if carried is None or carried.kind != last.kind or slot not in trial.registers:
                loop.carried[slot], settled = self._first_guess(slot, Carried(needed, last.kind)), False
                continue
            net = trial.registers[slot]
            step = drift(last.expr, net, self._drifts) if loop.passes is not None else None
            if step and loop.passes is not None:
                moved = (step | NO_CHANGE).sum_of(loop.passes)
                total = first.expr.range + moved
                needed = (
                    (total.overlap(needed) or total)
                    if total in carried.range or needed in carried.range
                    else total
                )
            trial.moves[net] = ops.assume(last.expr, needed)
            if needed not in carried.range:
                settled = False
                if not widen(carried, needed, is_sum=bool(step)):
                    raise self._unbounded(slot, loop)
            elif needed.bits < carried.range.bits and not carried.is_fixed:
                tighter[slot] = needed
            if step and loop.passes is not None:
                self._drifts[net] = (first.expr, moved)
        if settled and may_narrow:
            for slot, values in tighter.items():
                loop.carried[slot].range = values
        return settled and not (tighter and may_narrow)

    def _first_guess(self, slot: Slot, guess: Carried) -> Carried:
        declared = self.declared.get(slot[0]) or getattr(slot[0], "type", None)
        declared = declared.element if isinstance(declared, ArrayType) else declared
        return Carried(raw_range(declared), kind_of(declared), is_fixed=True) if declared else guess

    def _same_shape(self, a: Any, b: Any) -> bool:
        if is_same(a, b) or (self.is_number(a) and self.is_number(b)):
            return True
        rows = self._as_row(a), self._as_row(b)
        if rows[0] is None or rows[1] is None or len(rows[0]) != len(rows[1]):
            return False
        small = all(isinstance(side, Row) or len(side) <= LONGEST_CARRIED_TUPLE for side in (a, b))
        return small and all(map(self._same_shape, rows[0], rows[1]))

    def _unbounded(self, slot: Slot, loop: Loop) -> HlsError:
        name = _name(slot[:1])
        example = "Array[UInt[16], n]" if isinstance(slot[0], Mutable) else "UInt[16]"
        return HlsError(
            f"'{name}' is carried round this loop and can grow without bound, so it needs a type",
            loop.location,
            f"Write `{name}: {example} = ...` before the loop, or narrow it with wrap() or saturate().",
        )


def _name(slot: Slot) -> str:
    key, *positions = slot
    return "_".join([key.name if isinstance(key, Mutable) else key[1], *map(str, positions)])
