"""What a Python name can stand for while it is read. Anything known now stays a plain Python object."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.frontend.reading.kinds import FLAG, INT, Kind
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError

Reader = Any  # whichever dialect of `StatementReader` is at work; it imports this module


class LengthVaries(HlsError):
    """A number of elements depends on the data, where a constant one is needed."""


class Symbolic:
    """A value that only the running circuit knows. By default, every use of it is refused."""

    description = "this"
    way_out = "Write it with integer operators, and with loops over lists."
    has_positions = False  # it is indexed as a list is
    is_live = False  # its elements can change while a loop goes over them

    def number(self, reader: Reader) -> Num:
        raise HlsError(f"{self.description} is not a number", hint=self.way_out)

    def items(self, reader: Reader) -> list[Any]:
        raise HlsError(f"{self.description} has no elements", hint=self.way_out)

    def length(self, reader: Reader) -> int:
        return len(self.items(reader))

    def get_item(self, reader: Reader, key: Any) -> Any:
        return reader.pick(self.items(reader), key)

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        raise HlsError(f"an element of {self.description} cannot be assigned", hint="Keep it in a list.")

    def get_attribute(self, reader: Reader, name: str) -> Any:
        raise HlsError(f"{self.description} has no attribute '{name}' in a circuit", hint=self.way_out)

    def set_attribute(self, reader: Reader, name: str, value: Any) -> None:
        raise HlsError(f"attribute '{name}' of {self.description} cannot be assigned")

    def in_place(self, reader: Reader, operator: type, value: Any) -> Any:
        """The result of `self += value` and its like."""
        return reader.binary(operator, self, value)

    def size(self, reader: Reader) -> Any:
        """What `len` gives, which may depend on the data."""
        return self.length(reader)

    def by_position(self, reader: Reader) -> Any:
        """Its elements for a loop that stays rolled, if their number depends on the data."""
        return None

    def referents(self) -> Iterable[Any]:
        """The values that it keeps hold of, apart from its contents in the store."""
        return ()


@dataclass(frozen=True, eq=False)
class Num(Symbolic):
    expr: Expr
    kind: Kind = INT
    aliases: tuple[Mutable, ...] = ()  # objects that Python may be handing on here, and not copying
    _changes: int = field(default=0, init=False)  # of the aliases, when their value was taken

    def __post_init__(self) -> None:
        if self.aliases:
            object.__setattr__(self, "_changes", sum(alias.changes for alias in self.aliases))

    @property
    def description(self) -> str:  # type: ignore[override]
        return self.kind.name

    def number(self, reader: Reader) -> Num:
        if self.aliases and self._changes != sum(alias.changes for alias in self.aliases):
            hint = "Take int() of it first."
            raise HlsError("this may be an object that has been changed since it was chosen", hint=hint)
        return (
            self if self.kind is FLAG else Num(reader.path.facts.narrow(self.expr), self.kind, self.aliases)
        )


@dataclass(frozen=True, eq=False)
class Row(Symbolic):
    """A tuple."""

    elements: tuple[Any, ...]
    description = "a tuple"
    has_positions = True

    def items(self, reader: Reader) -> list[Any]:
        return list(self.elements)

    def get_item(self, reader: Reader, key: Any) -> Any:
        picked = reader.pick(self.elements, key)
        return Row(tuple(picked)) if isinstance(key, slice) else picked

    def referents(self) -> Iterable[Any]:
        return self.elements


@dataclass(frozen=True, eq=False)
class SetDisplay(Symbolic):
    """`{a, b, c}`. Its order, and on data its length, are for Python's hash table to decide."""

    members: tuple[Any, ...]
    description = "a set"
    way_out = "Use a tuple or a list. A set serves only for `in`, min, max, any and all."

    def items(self, reader: Reader) -> list[Any]:
        raise HlsError("the order and the number of a set's elements are not known", hint=self.way_out)


@dataclass(frozen=True, eq=False)
class Intrinsic(Symbolic):
    """A function or a method that the reader itself carries out."""

    call: Callable[..., Any]
    owner: Any = None
    description = "a function"

    def referents(self) -> Iterable[Any]:
        return (self.owner,)


@dataclass(frozen=True, eq=False)
class Unusable(Symbolic):
    """Stands where a name has no single meaning. Only reading it is an error."""

    error: Exception


class Mutable(Symbolic):
    """An object with an identity. Its contents lie in the path's store, under the object itself."""

    is_implicit = False  # it has contents even where the store has none for it

    def __init__(self) -> None:
        self.name = "value"
        self.holders: set[object] = set()  # the variables that have named it, and None for the world outside
        self.rivals: set[Mutable] = set()  # objects that, for some data, are this very one
        self.frozen = False
        self.changes = 0  # on any path

    def twin(self, others: list[Mutable]) -> Mutable | None:
        """An empty object that can stand for any of these, after a branch, if there is one."""
        return None

    def stand_for(self, others: list[Mutable]) -> None:
        self.rivals = {rival for other in others for rival in (other, *other.rivals)}
        for rival in self.rivals:
            rival.rivals.add(self)
        self.frozen = any(other.frozen or None in other.holders for other in others)

    def contents(self, reader: Reader) -> Any:
        return reader.usable(reader.path.store[self])

    def fill(self, reader: Reader, contents: Any) -> None:
        self.replace(reader, reader.hold(self.name, contents))

    def replace(self, reader: Reader, contents: Any) -> None:
        hint = "Copy the value into a variable of its own first."
        if self.frozen:
            message = f"'{self.name}' is one object or another, as the data decides, so it cannot be changed"
            raise HlsError(message, hint=hint)
        followed = reader.passed_on(self, contents)
        store = reader.path.store
        store[self] = contents
        self.changes += 1
        if rivals := self.rivals & store.keys():
            message = (
                f"this may or may not be the object that was changed as '{self.name}', as the data decides"
            )
            store.update(dict.fromkeys(rivals, Unusable(HlsError(message, hint=hint))))
        store.update(followed)


def reachable(roots: Iterable[Any], store: dict[Any, Any]) -> Iterator[Symbolic]:
    """The symbolic values that these lead to, each once."""
    seen: set[int] = set()
    pending = list(roots)
    while pending:
        value = pending.pop()
        if isinstance(value, Symbolic) and not isinstance(value, Num) and id(value) not in seen:
            seen.add(id(value))
            yield value
            pending += [*value.referents(), store.get(value)]
