"""Finds what a loop carries from one iteration to the next, and the range of each such number."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.frontend.kernels.carried_lists import LONGEST_CARRIED, Snapshots, only_in, renamed
from hls.compiler.frontend.kernels.fixed_point import kind_of
from hls.compiler.frontend.kernels.loop_ranges import NO_CHANGE, Guess, drift, widen
from hls.compiler.frontend.kernels.memories import RamArray, Words, one_of, options_of, position_among
from hls.compiler.frontend.kernels.objects.carried import CarriedObjects
from hls.compiler.frontend.kernels.objects.records import part_name, parts_of, shape_of, with_parts
from hls.compiler.frontend.kernels.predicates import Route
from hls.compiler.frontend.kernels.reals import Real
from hls.compiler.frontend.reading.constants import is_same
from hls.compiler.frontend.reading.statements import LoopExits
from hls.compiler.frontend.reading.values import Mutable, Num, Reader, Row, Symbolic, Unusable, reachable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Net
from hls.compiler.ir.program import Step, register
from hls.lang.numbers import ArrayType, MemoryType, Range
from hls.lang.values import raw_range
from hls.support.errors import HlsError

SPARE_BITS = 32
Slot = tuple[Any, ...]  # a key of the store, then positions within a list or a tuple
Store = dict[Any, Any]


@dataclass
class Trial:
    """One reading of a loop's body."""

    head: Store
    nets: dict[Slot, Net]
    exits: LoopExits = field(default_factory=LoopExits)
    body: list[Step] = field(default_factory=list)
    back: Route | None = None
    carried_back: Store = field(default_factory=dict)  # the head's keys, as the next iteration gets them
    copied: set[Any] = field(default_factory=set)
    following: dict[Net, Expr] = field(default_factory=dict)


class CarriedValues:
    def __init__(self, reader: Reader, start: Route, trips: int | None) -> None:
        self.reader, self.start, self.trips, self.location = reader, start, trips, reader.location
        self.guesses: dict[Slot, Guess] = {}
        self.lost: set[Any] = set()  # keys whose shape changes from one iteration to the next
        self.options: dict[Any, tuple[RamArray, ...]] = {}  # keys that are one RAM or another
        self.snapshots, self.objects = Snapshots(), CarriedObjects(reader, start)

    def new_trial(self) -> Trial:
        """A store in which each carried number is a net, with the range that is guessed for it."""
        start, nets = self.start, dict[Slot, Net]()

        def at_head(slot: Slot, value: Any) -> Any:
            guess = self.guesses[slot]
            nets[slot] = register(self._name(slot), guess.range, max(guess.range.lo, min(0, guess.range.hi)))
            return Num(ops.read(nets[slot]), guess.kind)

        head = self._mapped(self._encoded(start.store), at_head)
        for key in self.lost:
            if isinstance(start.store.get(key), (float, Real)):
                hint = f"No float is carried around a loop. Write `{_name(key)}: Fixed[32, 16] = ...`."
            else:
                hint = "Keep its type and length. For a stack or a queue, use a deque with a maxlen."
            head[key] = Unusable(
                HlsError(
                    f"what '{_name(key)}' is changes from one iteration of a loop to the next", hint=hint
                )
            )
        return Trial(head, nets)

    def check_limits(self) -> None:
        self._check(self.reader.path.store, lambda key: key not in self.objects.keys)

    def _check(self, store: Store, is_wanted: Callable[[Any], bool]) -> None:
        for key in filter(
            is_wanted, {slot[0]: None for slot, guess in self.guesses.items() if guess.is_checked}
        ):
            store |= self._mapped({key: store.get(key)}, self._checked)

    def after_loop(self, trial: Trial, final: Callable[[Slot, Any], Num]) -> Store:
        """What changes in the store, if each carried number is read from its final net."""
        finals = self.decoded(self._mapped(trial.head, final))
        others = self.lost | trial.copied | self.snapshots.keys | self.objects.keys
        return {key: value for key, value in finals.items() if key not in others}

    def back_store(self, trial: Trial) -> Store:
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
        store |= {key: value for key, value in lists.items() if key in store}
        store |= self.objects.following(trial.head, store)
        self._check(store, lambda key: key in store and key in self.objects.keys)
        return store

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

    def decoded(self, store: Store) -> Store:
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
            if slot in holding and (parts := parts_of(value)) is not None:
                return with_parts(value, [mapped((*slot, n), part) for n, part in enumerate(parts)])
            return value

        holding = {slot[:length] for slot in self.guesses for length in range(1, len(slot))}
        return {key: value if key in self.lost else mapped((key,), value) for key, value in store.items()}

    def _changed(self, slot: Slot, old: Any, new: Any) -> Iterator[tuple[Slot, Any, Any]]:
        if new is old and slot not in self.guesses and not isinstance(old, Symbolic):
            return
        if self.reader.is_number(old):
            if new is not old or slot in self.guesses:
                yield slot, old, new
        elif (parts := parts_of(old)) is not None:
            for position, pair in enumerate(zip(parts, parts_of(new) or (), strict=True)):
                yield from self._changed((*slot, position), *pair)

    def entering(self, slot: Slot) -> Num:
        value = self._encoded(self.start.store)[slot[0]] if self.options else self.start.store[slot[0]]
        for position in slot[1:]:
            value = (parts_of(value) or ())[position]
        return self.reader._number_on(self.start, value)

    def _same_shape(self, a: Any, b: Any) -> bool:
        reader = self.reader
        if is_same(a, b) or (reader.is_number(a) and reader.is_number(b)):
            return True
        rows = parts_of(a), parts_of(b)
        if rows[0] is None or rows[1] is None or shape_of(a) != shape_of(b):
            return False
        small = all(not isinstance(side, tuple) or len(side) <= LONGEST_CARRIED for side in (a, b))
        return small and all(map(self._same_shape, rows[0], rows[1]))

    # From the end of an iteration to the start of the next

    def settled(self, trial: Trial, may_narrow: bool) -> bool:
        """Holds the end of an iteration against its start, and adjusts the guesses for the next trial."""
        if trial.back is None:
            return True
        if self._found_states(trial.back) or self._found_options(trial.carried_back):
            return False
        store = self._encoded(trial.carried_back)
        if lost := {key for key, value in store.items() if not self._same_shape(value, trial.head[key])}:
            taken = [key for key in store if key in lost and self.snapshots.take(key, self.start.store)]
            if not (taken or self._widened([key for key in store if key in lost], store, trial.back)):
                self.lost |= lost
            return False
        if self.snapshots.found_rival or self.objects.found_sharing:
            self.snapshots.found_rival = self.objects.found_sharing = False
            return False
        tighter, settled = {}, True
        for slot, old, new in (
            change for key in store for change in self._changed((key,), trial.head[key], store[key])
        ):
            new = self.reader._number_on(trial.back, new)
            first, last, _ = self.reader.unify(
                [self.entering(slot), new, self.reader._number_on(self.start, old)]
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

    def _widened(self, keys: list[Any], store: Store, back: Route) -> bool:
        """Whether any of these can be carried in a more general form. Its numbers are then found afresh."""
        before = dict(self.start.store)
        if not [key for key in keys if self.objects.widen(key, store[key], back)]:
            return False
        kept = {key for key, value in self.start.store.items() if before.get(key) is value}
        self.guesses = {slot: guess for slot, guess in self.guesses.items() if slot[0] in kept}
        return True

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
        needed, trips = first.range | last.range, self.trips
        step = drift(last, net, self.reader.drifts) if trips else None
        if not (step and trips):
            return needed, False
        moved = (step | NO_CHANGE).sum_of(trips)
        self.reader.drifts[net], total = (first, moved), first.range + moved
        return (total.overlap(needed) or total) if total in net.range or needed in net.range else total, True

    def _first_guess(self, slot: Slot, guess: Guess) -> Guess:
        declared = self.reader.declared.get(slot[0]) or getattr(slot[0], "type", None)
        if isinstance(declared, MemoryType):  # the number says which RAM it is, and is no element
            return guess
        declared = declared.element if isinstance(declared, ArrayType) else declared
        if not declared or slot[0] in self.options or slot in self.guesses:
            return guess
        return Guess(raw_range(declared), kind_of(declared), is_fixed=True)

    def _limit(self, slot: Slot, guess: Guess, needed: Range) -> None:
        """A count or a sum over a stream gets room for 2**32 steps. Beyond that it is a fault."""
        is_sum = (needed | guess.range).size - guess.range.size < guess.range.size >> SPARE_BITS
        if not self.reader.findings.is_streaming or guess.is_checked or not is_sum:
            raise self._unbounded(slot)
        entering = self.entering(slot).expr.range
        bits = max(guess.step_bits + SPARE_BITS, entering.signed_bits if needed.signed else entering.bits)
        guess.range, guess.is_fixed, guess.is_checked = Range.of_bits(bits, needed.signed), True, True
        if isinstance(slot[0], Words):
            slot[0].limits = guess.range

    def _checked(self, slot: Slot, value: Any) -> Any:
        guess = self.guesses[slot]
        if not (guess.is_checked and self.reader.is_number(value)) or isinstance(slot[0], Words):
            return value
        self.reader.location = self.location
        return self.reader.within(self.reader.number(value), guess.range, self._name(slot))

    def _name(self, slot: Slot) -> str:
        key, *positions = slot
        value, names = self.start.store[key], [_name(key)]
        for position in [] if len(getattr(key, "nets", [0, 0])) == 1 else positions:
            names.append(part_name(value, position))
            value = (parts_of(value) or ())[position]
        return "_".join(filter(None, names))

    def _unbounded(self, slot: Slot) -> HlsError:
        name, holder = _name(slot[0]), slot[0]
        if slot[1:] and type(self.start.store[holder]) not in (Row, tuple):
            message = f"'{self._name(slot)}' is carried around this loop and can grow without bound"
            return HlsError(message, self.location, "Narrow it with wrap() or saturate().")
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


def _step_bits(first: Expr, following: Expr) -> int:
    """In a nest, a sum may enter with all the room that it will get."""
    bits = following.range.bits
    return bits - 1 - SPARE_BITS if first.range.bits > SPARE_BITS and bits <= first.range.bits + 1 else bits


def _name(key: Any) -> str:
    return key.name if isinstance(key, Mutable) else key[1]
