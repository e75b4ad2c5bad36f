"""Variables that are another kind of thing, or another object, from one iteration of a loop to the next.

The value at the loop's start is widened to a choice with an option for all that it can become. An object that
was there before the loop stays itself. One that the body makes is carried as a copy, which may be changed as
long as no other variable can lead to the same object.
"""

import enum
from collections import Counter
from collections.abc import Hashable
from functools import cached_property
from typing import Any

from hls.compiler.frontend.kernels.objects import alternatives
from hls.compiler.frontend.kernels.objects.alternatives import ITSELF, NUMBER, Groups, selected
from hls.compiler.frontend.kernels.objects.records import Instance, parts_of, put_together, with_parts
from hls.compiler.frontend.reading.lists import Choice, ListObject
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.values import Mutable, Num, Reader, Symbolic, Unusable, reachable
from hls.compiler.ir import ops
from hls.support.errors import HlsError

COPY = "copy"
MOST_WIDENINGS, DEEPEST = 24, 10  # for one variable, and of its parts within parts
MISFIT = Unusable(HlsError("this changes from one iteration of a loop to the next"))
Store = dict[Any, Any]


class _Misfit(Exception):
    pass


class _Widened(Choice):
    """It has one option of each kind."""


def _may_be_copied(value: Any) -> bool:
    return isinstance(value, Instance) or type(value) is ListObject


def _class_of(value: Any) -> type:
    return getattr(value, "cls", list)


class CarriedObjects:
    def __init__(self, reader: Reader, start: Path) -> None:
        self.reader, self.start = reader, start
        self.widenings = Counter[Any]()  # by key
        self.copies: dict[Any, None] = {}
        self.found_sharing = False
        self._as_read: Store = {}  # the values that did not fit
        self._unshared: dict[Any, None] = {}  # objects that are better copies from the start

    @property
    def keys(self) -> set[Any]:
        return {*self.widenings, *self.copies}

    @cached_property
    def _existing(self) -> set[Symbolic]:
        return set(reachable([*self.start.store.values(), *self.reader.states.values()], self.start.store))

    def _kind(self, value: Any) -> Hashable:
        if _may_be_copied(value) and (value in self.copies or value not in self.start.store):
            return COPY, _class_of(value)
        return alternatives.kind_of(self.reader, value)

    def _grouped(self, value: Any, depth: int) -> tuple[Choice, Groups]:
        if depth > DEEPEST:
            raise _Misfit
        reader = self.reader
        value = reader.lift(value)
        if isinstance(value, Choice):
            is_nested = any(isinstance(option, Choice) for option in value.options)
            value = (
                reader.number(value)
                if reader.is_number(value)
                else reader.as_one_choice(value)
                if is_nested
                else value
            )
        return alternatives.grouped(value, self._kind)

    def _value(self, choice: Choice, kind: Any, positions: list[int]) -> Any:
        """The options of one kind as one value. For objects that are copied, it is what they hold."""
        options = {n: choice.options[n] for n in positions}
        if kind[0] is not COPY:
            return self.reader.one_of_a_kind(choice, kind, options)
        store = self.reader.path.store
        return selected(self.reader, choice, {n: store.get(option, MISFIT) for n, option in options.items()})

    # At the end of an iteration

    def following(self, head: Store, back: Store) -> Store:
        """The values of `back` in the form that they have in `head`."""
        store = {copy: head[copy] for copy in self.copies if copy in back}
        takers: dict[Any, set[Any]] = {}  # for each object, the copies that it may go on as

        def fitted(old: Any, new: Any, depth: int) -> Any:
            if new is old and not isinstance(old, Symbolic):
                return old
            choice, groups = self._grouped(new, depth)
            options = list(old.options if isinstance(old, Choice) else [old])
            kinds = list(map(self._kind, options))
            if groups.keys() - set(kinds):
                raise _Misfit
            for n, kind in enumerate(kinds):
                if kind in groups:
                    options[n] = option_fitted(options[n], kind, choice, groups[kind], depth + 1)
            if not isinstance(old, Choice):
                return options[0]
            return Choice(alternatives.tag_of(self.reader, choice, groups, kinds), tuple(options))

        def option_fitted(old: Any, kind: Any, choice: Choice, positions: list[int], depth: int) -> Any:
            new = self._value(choice, kind, positions)
            if kind[0] is COPY:
                for source in (choice.options[n] for n in positions):
                    self._note_source(old, source, takers)
                store[old] = fitted(head[old], new, depth)
            if kind[0] in (COPY, ITSELF) or kind is NUMBER:
                return new if kind is NUMBER else old
            pairs = zip(parts_of(old) or (), parts_of(new) or (), strict=True)
            return put_together(kind, [fitted(*pair, depth) for pair in pairs])

        for key in (key for key in self.widenings if key in back):
            try:
                store[key] = fitted(head[key], back[key], 0)
            except _Misfit:
                store[key], self._as_read[key] = MISFIT, back[key]
        for copy in (copy for copies in takers.values() if len(copies) > 1 for copy in copies):
            self._freeze(copy)
        return store

    def _note_source(self, copy: Any, source: Mutable, takers: dict[Any, set[Any]]) -> None:
        for each in (source, *(source.rivals & self.reader.path.store.keys())):
            if self._kind(each)[0] is not COPY:  # type: ignore[index]
                raise _Misfit
            takers.setdefault(each, set()).add(copy)
        if source.frozen:
            self._freeze(copy)

    def _freeze(self, copy: Mutable) -> None:
        self.found_sharing |= not copy.frozen
        copy.frozen = True

    # Between two readings of the body

    def widen(self, key: Any, new: Any, back: Path) -> bool:
        """Makes room at the start for what the key has become, if that can be done."""
        start = self.start.store
        if key not in start or key not in back.store or self.widenings.get(key, 0) >= MOST_WIDENINGS:
            return False
        if isinstance(key, tuple) and isinstance(start[key], ListObject) and key not in self.widenings:
            return False  # a variable that names a list has ways of its own
        before, name = (dict(start), dict(self.copies)), key.name if isinstance(key, Mutable) else key[1]
        self._unshared = {}
        try:
            news = [self._as_read[key] if new is MISFIT else new]
            start[key] = self._widened([start[key]], news, back, name, 0)
            fits = not (isinstance(key, Mutable) and isinstance(start[key], Choice))
        except _Misfit:
            fits = False
        if self._unshared or not fits:
            start.clear()
            start.update(before[0])
            self.copies = before[1]
        if self._unshared:
            self._start_as_copies(key, name)
        elif not fits:
            return False
        self.widenings[key] += 1
        return True

    def _start_as_copies(self, key: Any, name: str) -> None:
        """An object that nothing else leads to is the first value of a copy, and so needs no option."""
        start, copies = self.start.store, {each: self._new_copy(each, name) for each in self._unshared}

        def with_copies(value: Any) -> Any:
            if not isinstance(value, Symbolic) or (parts := parts_of(value)) is None:
                return copies.get(value, value) if isinstance(value, Mutable) else value
            changed = with_parts(value, list(map(with_copies, parts)))
            return _Widened(changed.index, changed.options) if isinstance(value, _Widened) else changed

        start.update({copy: start.pop(original) for original, copy in copies.items()})
        start.update({holder: with_copies(start[holder]) for holder in (key, *self.copies)})

    def _widened(self, olds: list[Any], news: list[Any], back: Path, name: str, depth: int) -> Any:
        """Either list has one value or none. With no old one, the numbers are constants that mean nothing."""
        reader, options, found, like = self.reader, dict[Any, Any](), dict[Any, Any](), {}
        if news:
            _, _, found, like = reader._on(back, lambda: self._by_kind(news[0], depth))
        if olds:
            self._note_unshared(old := olds[0], found)
            choice, groups, options, firsts = reader._on(self.start, lambda: self._by_kind(old, depth))
            options |= {kind: copy for kind, copy in firsts.items() if kind[0] is COPY}
            if isinstance(old, _Widened):  # which has options that it does not start as
                options = {self._kind(option): option for option in old.options}
        for kind in dict.fromkeys([*options, *found]):
            sides = ([side[kind]] if kind in side else [] for side in (options, found))
            options[kind] = self._option_widened(
                kind, next(sides), next(sides), like.get(kind), back, name, depth + 1
            )
        if len(options) == 1:
            return next(iter(options.values()))
        enums = {
            type(each): None
            for each in options.values()
            if isinstance(each, enum.Enum) and not isinstance(each, (int, enum.Flag))
        }
        # All of an enum's members at once, or each would cost a reading of the body.
        options |= {self._kind(member): member for cls in enums for member in cls}
        if not alternatives.may_share_a_variable(reader, list(options.values())):
            raise _Misfit
        kinds = alternatives.in_order(options)
        index = (
            reader._on(self.start, lambda: alternatives.tag_of(reader, choice, groups, kinds))
            if olds
            else ops.ZERO
        )
        return _Widened(index, tuple(options[kind] for kind in kinds))

    def _by_kind(self, value: Any, depth: int) -> tuple[Choice, Groups, dict[Any, Any], dict[Any, Any]]:
        """With the value of each kind, and its first option."""
        choice, groups = self._grouped(value, depth)
        values = {kind: self._value(choice, kind, own) for kind, own in groups.items()}
        return choice, groups, values, {kind: choice.options[own[0]] for kind, own in groups.items()}

    def _option_widened(
        self, kind: Any, old: list[Any], new: list[Any], like: Any, back: Path, name: str, depth: int
    ) -> Any:
        start = self.start.store
        if kind[0] is COPY:
            copy = old[0] if old else self._new_copy(like, name)
            start[copy] = self._widened([start[copy]] if old else [], new, back, name, depth)
            if isinstance(start[copy], Choice):
                raise _Misfit
            return copy
        if kind[0] is ITSELF or kind is NUMBER:
            if old:
                return old[0]
            if kind is NUMBER:
                number = self.reader._number_on(back, new[0])
                return Num(ops.const(max(number.expr.range.lo, min(0, number.expr.range.hi))), number.kind)
            if isinstance(new[0], Symbolic) and new[0] not in self._existing:
                raise _Misfit
            return new[0]
        count = len(parts_of([*old, *new][0]) or ())
        columns = [
            [[(parts_of(value) or ())[n] for value in side] for side in (old, new)] for n in range(count)
        ]
        return put_together(kind, [self._widened(was, now, back, name, depth) for was, now in columns])

    def _new_copy(self, like: Any, name: str) -> Any:
        copy = type(like)(like.cls) if isinstance(like, Instance) else ListObject()
        copy.name, copy.holders = name, {self}
        self.copies[copy] = None
        return copy

    def _note_unshared(self, value: Any, found: dict[Any, Any]) -> None:
        options = value.options if isinstance(value, Choice) else [value]
        wanted = found.keys() - set(map(self._kind, options))
        for option in filter(_may_be_copied, options):
            if (kind := (COPY, _class_of(option))) in wanted and self._is_held_once(option):
                self._unshared[option] = None
                wanted.remove(kind)

    def _is_held_once(self, target: Mutable) -> bool:
        store, count = self.start.store, 0
        roots = [*(held for key, held in store.items() if isinstance(key, tuple)), *self.reader.iterating]
        pending, seen = roots, set()
        while pending:
            value = pending.pop()
            count += value is target or (isinstance(value, Mutable) and value in target.rivals)
            if isinstance(value, Symbolic) and value not in seen:
                seen |= {value} if isinstance(value, Mutable) else set()
                pending += [*value.referents(), store.get(value)]
        return count == 1 and not target.frozen and None not in target.holders
