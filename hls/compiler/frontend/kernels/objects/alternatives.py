"""A choice has an option for each kind of thing that it may be: None, a number, a record, one object."""

import enum
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.objects.records import Instance, NamedRow, Record, is_named_tuple, shape_of
from hls.compiler.frontend.reading.constants import SCALARS
from hls.compiler.frontend.reading.expressions import LocalFunction
from hls.compiler.frontend.reading.library import balanced
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.values import Intrinsic, Num, Reader, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.records import is_users_class
from hls.lang.values import is_type

NUMBER = (int, "a number")
ITSELF = "itself"
MOST_COMPARED = 8  # values of an index. More are looked up in a table.
Groups = dict[Hashable, list[int]]  # the positions of a choice's options, by their kind


@dataclass(frozen=True, eq=False)
class Partial(Symbolic):
    """A bound method, or what `functools.partial` gives."""

    function: Any
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]
    description = "a function"

    def referents(self) -> Iterable[Any]:
        return self.function, *self.arguments, *self.keywords.values()


@dataclass(frozen=True, eq=False)
class ChosenInstance(Choice):
    """Its numbers were chosen along with it, which is cheaper than by its index. They hold until a change."""

    numbers: dict[str, Any]
    changes: dict[Instance, int]  # how many each option had had by then

    @staticmethod
    def of(index: Expr, options: Sequence[Any], numbers: dict[str, Any]) -> "ChosenInstance":
        changes = {option: option.changes for option in options if isinstance(option, Instance)}
        return ChosenInstance(index, tuple(options), numbers, changes)


def chosen_numbers(value: Any) -> dict[str, Any]:
    is_current = isinstance(value, ChosenInstance) and all(o.changes == n for o, n in value.changes.items())
    return value.numbers if is_current else {}


def is_object(value: Any) -> bool:
    """Whether it is one of the things that this package adds to numbers, lists and tuples."""
    cls: Any = type(value)
    if isinstance(value, Symbolic):
        return isinstance(value, (Instance, Record, NamedRow, LocalFunction, Partial, Intrinsic))
    if isinstance(value, (int, np.generic)) or is_type(value):
        return False
    is_known = value is None or isinstance(value, (str, enum.Enum, dict, MappingProxyType))
    return is_known or callable(value) or is_named_tuple(cls) or is_users_class(cls)


def holds_objects(value: Any) -> bool:
    return any(map(holds_objects, value.options)) if isinstance(value, Choice) else is_object(value)


def positions_of(choice: Choice) -> range:
    return range(max(0, choice.index.range.lo), min(len(choice.options), choice.index.range.hi + 1))


def possible(value: Any) -> list[Any]:
    if not isinstance(value, Choice):
        return [value]
    return [each for n in positions_of(value) for each in possible(value.options[n])]


def narrowed(reader: Reader, value: Any) -> Any:
    """Without the options that the path rules out. A neighbour stands in, so that the index stays."""
    if not isinstance(value, Choice):
        return value
    value = replace(value, index=reader.path.facts.narrow(value.index))
    left = positions_of(value) or range(1)
    if len(left) == 1:
        return narrowed(reader, value.options[left[0]])
    kept = (value.options[min(max(n, left[0]), left[-1])] for n in range(len(value.options)))
    return replace(value, options=tuple(kept))


def identity(value: Any) -> Any:
    return ITSELF, (type(value), value) if type(value) in SCALARS else id(value)


def kind_of(reader: Reader, value: Any) -> Hashable:
    """Values of one kind can share an option."""
    return NUMBER if reader.is_number(value) else shape_of(value) or identity(value)


def grouped(value: Any, kind: Callable[[Any], Hashable]) -> tuple[Choice, Groups]:
    choice, groups = value if isinstance(value, Choice) else Choice(ops.ZERO, (value,)), Groups()
    for position in positions_of(choice):
        groups.setdefault(kind(choice.options[position]), []).append(position)
    return choice, groups


def selected(reader: Reader, choice: Choice, values: dict[int, Any]) -> Any:
    """The value at the position that is chosen. It means nothing if that is not among these."""
    first = next(iter(values.values()))
    if all(value is first for value in values.values()):
        return first
    return reader.select(choice.index, [values.get(n, first) for n in range(len(choice.options))])


def in_order(options: dict[Hashable, Any]) -> list[Hashable]:
    """None is first, so that a range can leave it out. An enum's members are as they are declared."""

    def rank(kind: Hashable) -> int:
        option = options[kind]
        if isinstance(option, enum.Enum) and option.name in type(option)._member_names_:
            return 1 + type(option)._member_names_.index(option.name)
        return -1 if option is None else 0

    return sorted(options, key=rank)


def may_share_a_variable(reader: Reader, options: Sequence[Any]) -> bool:
    """Not so a number and a tuple, or tuples of two lengths, which is more likely a slip."""
    kinds: list[Any] = [kind_of(reader, option) for option in options]
    if len({kind for kind in kinds if kind is NUMBER or kind[0] is tuple}) > 1:
        return False
    others = [option for option, kind in zip(options, kinds, strict=True) if kind[0] is ITSELF]
    return all(
        is_object(each) or reader.sequence_type(each) or isinstance(each, np.ndarray) for each in others
    )


def renumbered(reader: Reader, index: Expr, numbers: dict[int, int]) -> Expr:
    """`numbers[index]`, where the index is certain to be a key."""
    if len(set(numbers.values())) == 1:
        return ops.const(next(iter(numbers.values())))
    if len(offsets := {new - old for old, new in numbers.items()}) == 1:
        return ops.add(index, ops.const(offsets.pop()))
    if set(numbers.values()) == {0, 1}:
        ones = [old for old, new in numbers.items() if new]
        if min(len(ones), len(numbers) - len(ones)) <= MOST_COMPARED:
            rare = ones if 2 * len(ones) <= len(numbers) else [old for old in numbers if old not in ones]
            found = balanced(ops.or_, [ops.eq(index, ops.const(n)) for n in rare])
            return found if rare is ones else ops.not_(found)
    table = [numbers.get(n, next(iter(numbers.values()))) for n in range(max(numbers) + 1)]
    if len(table) <= MOST_COMPARED:
        return ops.select(index, list(map(ops.const, table)))
    return reader.number(reader.select(index, table)).expr


def holds_for(reader: Reader, value: Any, test: Callable[[Any], Any]) -> Expr:
    """Whether the option that is chosen passes a test, which is worked out now for each."""
    if not isinstance(value, Choice):
        return ops.const(bool(test(value)))
    verdicts = {n: holds_for(reader, value.options[n], test) for n in positions_of(value)}
    if all(verdict.is_const for verdict in verdicts.values()):
        return renumbered(reader, value.index, {n: verdict.detail for n, verdict in verdicts.items()})
    return reader.truth(selected(reader, value, {n: Num(verdict) for n, verdict in verdicts.items()}))


def tag_of(reader: Reader, choice: Choice, groups: Groups, kinds: list[Hashable]) -> Expr:
    """The index that says the same of options of these kinds."""
    place = {kind: n for n, kind in enumerate(kinds)}
    return renumbered(reader, choice.index, {n: place[kind] for kind, own in groups.items() for n in own})
