"""`sum`, `max` and their like as loops, in the kernel language, for a Memory or a stream.

Each is used only if its loop stays in the program. Otherwise the elements are taken side by side.
"""

from collections.abc import Callable, Iterable
from typing import Any


def sum_(values: Iterable[Any], /, start: Any = 0) -> Any:
    total = start
    for value in values:
        total = total + value
    return total


def list_(values: Iterable[Any], /) -> list[Any]:
    elements = []
    for value in values:
        elements.append(value)
    return elements


def next_(values: Iterable[Any], /, *default: Any) -> Any:
    for value in values:
        return value
    if not default:
        raise StopIteration
    return default[0]


def any_(values: Iterable[Any], /) -> bool:
    for value in values:
        if value:
            return True
    return False


def all_(values: Iterable[Any], /) -> bool:
    for value in values:
        if not value:
            return False
    return True


def extreme(
    largest: bool,
    values: Iterable[Any],
    /,
    key: Callable[[Any], Any] | None = None,
    default: Any = NotImplemented,
) -> Any:
    best: Any = None
    for value in values:
        rank = value if key is None else key(value)
        if best is None or (best[0] < rank if largest else rank < best[0]):
            best = (rank,) if key is None else (rank, value)
    if best is None:
        if default is NotImplemented:
            raise ValueError
        return default
    return best[-1]


def index(values: Iterable[Any], wanted: Any, /) -> int:
    for position, value in enumerate(values):
        if value == wanted:
            return position
    raise ValueError


def count(values: Iterable[Any], wanted: Any, /) -> int:
    total = 0
    for value in values:
        total += value == wanted
    return total


def contains(values: Iterable[Any], wanted: Any, /) -> bool:
    for value in values:
        if value == wanted:
            return True
    return False
