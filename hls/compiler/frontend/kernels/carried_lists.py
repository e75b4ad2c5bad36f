"""Variables that name another list in each iteration of a loop. The loop carries the numbers in them."""

from collections.abc import Iterator
from typing import Any

from hls.compiler.frontend.reading.constants import is_plain
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.values import Mutable, Reader, Row, reachable

LONGEST_CARRIED = 64  # a longer list or tuple of constants is a table
Store = dict[Any, Any]


def only_in(reader: Reader, keys: set[Any], value: Mutable, store: Store) -> bool:
    """Whether no other variable and no running loop leads to this object, or to one that it may be."""
    others = [held for other, held in store.items() if isinstance(other, tuple) and other not in keys]
    found = reachable([*others, *reader.iterating], store)
    return None not in value.holders and not any(each is value or each in value.rivals for each in found)


def renamed(reader: Reader, head: Store, back: Store) -> Store:
    """A list that replaces another, unshared, counts as that one. Variables may also swap theirs."""
    keys = {
        key
        for key, old in head.items()
        if isinstance(old, ListObject)
        and isinstance(new := back.get(key), ListObject)
        and new is not old
        and not (old.frozen or new.frozen)
        and old.twin([old, new])
        and only_in(reader, {key}, old, head)
        and only_in(reader, {key}, new, back)
        and not any(isinstance(each, Mutable) for each in back[new].referents())
    }
    while shared := {key for key in keys if not only_in(reader, keys, head[key], back)}:
        keys -= shared
    return {key: head[key] for key in keys} | {head[key]: back[back[key]] for key in keys}


class Snapshots:
    """Lists that may be shared are carried as copies, which can be read and not changed."""

    def __init__(self) -> None:
        self.keys: set[Any] = set()  # the variables, and the copies
        self.found_rival = False

    def take(self, key: Any, store: Store) -> bool:
        """Puts a copy in the variable's place, if it names a list and has none yet."""
        if key in self.keys or not isinstance(key, tuple) or _elements(store[key], store) is None:
            return False
        self.keys.add(key)
        store[key] = self._copy(key[1], store[key], store)
        return True

    def _copy(self, name: str, value: Any, store: Store) -> Any:
        if (elements := _elements(value, store)) is None:
            return value
        copy = ListObject()
        copy.name, copy.frozen = name, True
        store[copy] = Row(tuple(self._copy(f"{name}_{n}", each, store) for n, each in enumerate(elements)))
        self.keys.add(copy)
        self._may_be(copy, value)
        return copy

    def _may_be(self, copy: ListObject, other: Any) -> None:
        """A change of the other then makes the copy unusable."""
        for rival in (other, *other.rivals) if isinstance(other, Mutable) else ():
            if not rival.frozen and rival not in copy.rivals:
                copy.rivals.add(rival)
                rival.rivals.add(copy)
                self.found_rival = True

    def following(self, head: Store, back: Store) -> Store:
        """What the copies hold in the next iteration."""
        store: Store = {}
        for key in (key for key in self.keys if isinstance(key, tuple) and isinstance(head[key], ListObject)):
            contents = dict(self._contents(head[key], back.get(key), head, back))
            if None not in contents.values():
                store |= contents | {key: head[key]}
        return store

    def _contents(self, copy: ListObject, new: Any, head: Store, back: Store) -> Iterator[tuple[Any, Any]]:
        old, elements = _elements(copy, head), _elements(new, back)
        if old is None or elements is None or len(old) != len(elements):
            yield copy, None
            return
        for other in (new, *new.rivals) if isinstance(new, Mutable) else ():
            if other in head:
                self._may_be(copy, other)
        row = list(elements)
        for position, part in enumerate(old):
            if isinstance(part, ListObject) and part in self.keys:
                yield from self._contents(part, elements[position], head, back)
                row[position] = part
        yield copy, Row(tuple(row))


def _elements(value: Any, store: Store) -> tuple[Any, ...] | None:
    if type(value) is ListObject:
        return contents.elements if isinstance(contents := store.get(value), Row) else None
    return tuple(value) if is_plain(value, list) and len(value) <= LONGEST_CARRIED else None
