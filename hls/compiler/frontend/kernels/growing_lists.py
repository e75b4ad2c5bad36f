"""Lists whose length changes around a rolled loop. The loop carries a count and enough places."""

from dataclasses import dataclass
from typing import Any

from hls.compiler.frontend.kernels.carried_values import CarriedValues, Slot, Store, Trial
from hls.compiler.frontend.kernels.lists.filled import MOST_PLACES, Filled, TooLong
from hls.compiler.frontend.kernels.lists.ram_list import MOST_WORDS, ListIsLong, RamList
from hls.compiler.frontend.kernels.loop_ranges import Drifts, Guess
from hls.compiler.frontend.kernels.memories import FEWEST_COPIED
from hls.compiler.frontend.kernels.predicates import Route
from hls.compiler.frontend.reading.kinds import INT
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.values import Num, Reader, Row
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Net
from hls.lang.numbers import Range
from hls.support.errors import HlsError


@dataclass
class Room:
    counts: Range
    blank: Any  # what an empty place holds, or None for a RAM

    @property
    def size(self) -> int:
        return 0 if self.blank is None else self.counts.hi


class CarriedLists(CarriedValues):
    def __init__(self, reader: Reader, start: Route, trips: int | None) -> None:
        super().__init__(reader, start, trips)
        self.rooms: dict[Any, Room] = {}
        self._needs: dict[Net, Range] = {}

    def _encoded(self, store: Store) -> Store:
        store = super()._encoded(store)
        for key, room in self.rooms.items():
            if key not in self.lost and (filled := _filled(store.get(key))):
                places = (*filled.places, *[room.blank] * room.size)[: room.size]
                store[key] = Row((Num(filled.count), *places))
        return store

    def decoded(self, store: Store) -> Store:
        rows = {key: store[key].elements for key in self.rooms if key not in self.lost}
        return super().decoded(store) | {key: Filled(row[0].expr, row[1:]) for key, row in rows.items()}

    def entering(self, slot: Slot) -> Num:
        if slot[0] not in self.rooms:
            return super().entering(slot)
        filled = _filled(self.start.store[slot[0]])
        assert filled
        places = (Num(filled.count), *filled.places)
        value = places[slot[1]] if slot[1] < len(places) else self.rooms[slot[0]].blank
        return self.reader._number_on(self.start, self._part(value, slot[2:]))

    def _part(self, value: Any, positions: Slot) -> Any:
        for position in positions:
            value = self.reader._as_row(value)[position]
        return value

    def settled(self, trial: Trial, may_narrow: bool) -> bool:
        self._needs = {}
        if trial.back:
            lists = [key for key in trial.carried_back if type(key) in (ListObject, RamList)]
            if [key for key in lists if self._needs_more_room(key, trial)]:
                return False
        return super().settled(trial, may_narrow)

    def _needs_more_room(self, key: Any, trial: Trial) -> bool:
        old, new, room = self.start.store[key], trial.carried_back[key], self.rooms.get(key)
        first, last = _filled(old), _filled(new)
        if not (first and last and trial.back):
            return False
        if not room and (new is old or (first.count.is_const and first.count is last.count)):
            return False
        entering, leaving = self.start.facts.narrow(first.count), trial.back.facts.narrow(last.count)
        needed, most = entering.range | leaving.range, None
        if room:
            most = self._most(trial.nets[key, 0], entering, leaving)
            needed = Range(needed.lo, needed.hi if most is None else min(needed.hi, most))
            if needed in room.counts:
                self._needs[trial.nets[key, 0]] = room.counts
                self._share_ranges(key, trial, [*first.places, *last.places])
                return False
            high = room.counts.hi if needed.hi <= room.counts.hi else 1 << (needed.hi - 1).bit_length()
            low = room.counts.lo if needed.lo >= room.counts.lo else 0
            needed = Range(low, high if most is None else max(room.counts.hi, min(high, most)))
        blank = None
        if type(key) is ListObject:
            blank = room.blank if room else self._blank(next(iter((*last.places, *first.places)), 0))
            if blank is None:
                self.lost.add(key)
                return True
            if needed.hi > FEWEST_COPIED and isinstance(blank, Num) and key in self.reader.sites:
                raise ListIsLong(self.reader.sites[key])
        if needed.hi >= (MOST_WORDS if blank is None else MOST_PLACES):
            raise TooLong(
                f"'{key.name}' grows in this loop, and no bound below {needed.hi:,} elements is known",
                self.location,
                "Append to it only while its len() is below a limit, or use a deque with a maxlen.",
            )
        if not room:
            self.guesses = {slot: guess for slot, guess in self.guesses.items() if slot[0] is not key}
        self.rooms[key], self.guesses[key, 0] = Room(needed, blank), Guess(needed, INT, is_fixed=True)
        return True

    def _most(self, net: Net, entering: Expr, leaving: Expr) -> int | None:
        """The greatest length that the number of iterations allows."""
        step = max(0, _growth(leaving, net, self.reader.drifts))
        if step and not self.trips:
            return None
        grown = step * (self.trips or 0)
        self.reader.drifts[net] = (entering, Range(-entering.range.hi, grown))
        return entering.range.hi + grown

    def _blank(self, like: Any) -> Any:
        if self.reader.is_number(like):
            return Num(ops.ZERO, self.reader._number_on(self.start, like).kind)
        parts = [self._blank(part) for part in self.reader._as_row(like) or ()]
        return Row(tuple(parts)) if parts and None not in parts else None

    def _share_ranges(self, key: Any, trial: Trial, places: list[Any]) -> None:
        """Elements move from place to place, and would take a trial for each to show their ranges."""
        shared: dict[Any, Range] = {}
        if not all(self._same_shape(place, self.rooms[key].blank) for place in places):
            return
        for slot, net in trial.nets.items():
            if slot[0] is key and slot[1]:
                column = slot[2:], self.guesses[slot].kind
                if column not in shared:
                    numbers = [self.reader._number_on(trial.back, self._part(p, slot[2:])) for p in places]
                    shared[column] = Range(0, 0)
                    for number in numbers:
                        shared[column] |= number.expr.range if number.kind == column[1] else Range(0, 0)
                self._needs[net] = shared[column]

    def _needed(self, net: Net, first: Expr, last: Expr) -> tuple[Range, bool]:
        needs = self._needs.get(net)
        if needs is None:
            return super()._needed(net, first, last)
        is_count = any(needs is room.counts for room in self.rooms.values())
        return needs if is_count else needs | first.range | last.range, False

    def _name(self, slot: Slot) -> str:
        if slot[0] not in self.rooms:
            return super()._name(slot)
        key, place, *positions = slot
        return "_".join(map(str, [key.name, place - 1 if place else "count", *positions]))

    def _limit(self, slot: Slot, guess: Guess, needed: Range) -> None:
        if slot[0] in self.rooms:
            raise HlsError(
                f"the elements of '{slot[0].name}' are carried around this loop and can grow without bound",
                self.location,
                "Narrow what is put in it with wrap() or saturate().",
            )
        super()._limit(slot, guess, needed)


def _filled(contents: Any) -> Filled | None:
    if isinstance(contents, Row):
        return Filled.whole(contents.elements)
    return contents if isinstance(contents, Filled) else None


def _growth(value: Expr, count: Net, inner: Drifts) -> int:
    """The most by which a value can exceed the count."""
    most: dict[Expr, int] = {}
    for node in walk([value]):
        args, bounds = node.args, [node.range.hi - count.range.lo]
        if node.op is Op.READ and node.detail is count:
            bounds.append(0)
        elif node.op is Op.READ and node.detail in inner:
            start, moved = inner[node.detail]
            bounds.append(_growth(start, count, inner) + moved.hi)
        elif node.op is Op.ASSUME:
            bounds.append(most[args[0]])
        elif node.op is Op.MUX:
            bounds.append(max(most[args[1]], most[args[2]]))
        elif node.op is Op.ADD:
            bounds += [most[args[0]] + args[1].range.hi, most[args[1]] + args[0].range.hi]
        elif node.op is Op.SUB:
            bounds.append(most[args[0]] - args[1].range.lo)
        most[node] = min(bounds)
    return most[value]
