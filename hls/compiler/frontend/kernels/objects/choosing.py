"""Values whose kind the data chooses, and None where a value is needed."""

import ast
import enum
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels.objects import alternatives
from hls.compiler.frontend.kernels.objects.alternatives import (
    ITSELF,
    NUMBER,
    ChosenInstance,
    chosen_numbers,
    grouped,
    holds_for,
    holds_objects,
    identity,
    kind_of,
    narrowed,
    possible,
    selected,
)
from hls.compiler.frontend.kernels.objects.records import Instance, Record, parts_of, put_together, shape_of
from hls.compiler.frontend.kernels.reader import KernelReader
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.values import Num, Symbolic, Unusable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError

NUMBERS = frozenset((Num, int, bool))
USE_OF_NONE = "None where a value is needed"
Kind = Callable[[Any], Hashable]
Alternatives = tuple[Choice, alternatives.Groups, dict[Hashable, Any]]  # with one value for each kind


class ChoosingReader(KernelReader):
    def settled(self, value: Any) -> Any:
        """As far as the path tells what it is."""
        return narrowed(self, value) if isinstance(value, Choice) and holds_objects(value) else value

    def present(self, value: Any, reason: str = USE_OF_NONE) -> Any:
        """The value, where Python raises if it is None."""
        if type(value) in NUMBERS:
            return value
        value = self.settled(value)
        if value is None:
            self._always_raises(reason)
        elif isinstance(value, Choice) and any(option is None for option in possible(value)):
            self.fault_if(holds_for(self, value, lambda option: option is None), reason)
            others = {n: option for n, option in enumerate(value.options) if option is not None}
            value = self.settled(value)
            if any(option is None for option in possible(value)):
                return selected(self, value, others)
        return value

    def visit(self, node: ast.AST) -> Any:
        value = super().visit(node)
        return self.settled(value) if isinstance(value, Choice) else value

    def number(self, value: Any) -> Num:
        if isinstance(value, Choice) and any(each is None for each in possible(self.settled(value))):
            raise HlsError(
                "this may be None, which has no circuit here", hint="Test it with `is None` first."
            )
        return super().number(self.settled(value) if isinstance(value, Choice) else value)

    def conform(
        self, value: Any, declared: Any, name: str, may_fault: bool = True, anywhere: bool = False
    ) -> Num:
        return super().conform(value, declared, name, may_fault and not self.in_own_method, anywhere)

    def note(self, difference: str) -> None:
        if self.in_own_method:  # which the model runs as it is
            raise HlsError(difference, hint="Move this into a function or a method that is called by name.")
        super().note(difference)

    # Choosing by an index

    def select(self, index: Expr, elements: Sequence[Any]) -> Any:
        picked = super().select(index, elements)
        if index.is_const or not (isinstance(picked, Choice) and holds_objects(picked)):
            return picked
        options = possible(picked)
        if any(isinstance(option, Unusable) for option in options):
            return picked
        kind = self._kind_among(options)
        each = {n: self._alternatives(picked.options[n], kind) for n in alternatives.positions_of(picked)}
        kinds = self._kinds_of(list(each.values()))
        tags = {
            n: alternatives.tag_of(self, choice, groups, kinds) for n, (choice, groups, _) in each.items()
        }
        if all(tag.is_const for tag in tags.values()):
            tag = alternatives.renumbered(self, picked.index, {n: tag.detail for n, tag in tags.items()})
        else:
            tag = self.number(selected(self, picked, {n: Num(tag) for n, tag in tags.items()})).expr
        members: dict[Hashable, dict[int, Any]] = {kind: {} for kind in kinds}
        for n, (_, _, values) in each.items():
            for own, value in values.items():
                members[own][n] = value
        chosen = tuple(self.one_of_a_kind(picked, own, members[own]) for own in kinds)
        return Choice(tag, chosen) if chosen[1:] else chosen[0]

    def one_of_a_kind(self, choice: Choice, kind: Any, values: dict[int, Any]) -> Any:
        if kind[0] is ITSELF or len(values) == 1:
            return next(iter(values.values()))
        if kind is NUMBER:
            return selected(self, choice, values)
        columns = zip(*(parts_of(value) or () for value in values.values()), strict=True)
        return put_together(
            kind, (selected(self, choice, dict(zip(values, column, strict=True))) for column in columns)
        )

    def _kind_among(self, options: list[Any]) -> Kind:
        """Constant records stay themselves, so that their methods can still be worked out while compiling."""
        records = [option for option in options if shape_of(option) and alternatives.is_object(option)]
        if any(isinstance(record, (Symbolic, enum.Flag)) for record in records):
            return partial(kind_of, self)
        kept = set(map(id, records))
        return lambda value: identity(value) if id(value) in kept else kind_of(self, value)

    def _alternatives(self, value: Any, kind: Kind) -> Alternatives:
        if isinstance(value, Choice) and any(isinstance(option, Choice) for option in value.options):
            value = self.as_one_choice(value)
        choice, groups = grouped(value, kind)
        values = {
            own: self.one_of_a_kind(choice, own, {n: choice.options[n] for n in positions})
            for own, positions in groups.items()
        }
        return choice, groups, values

    def as_one_choice(self, choice: Choice) -> Choice:
        """A choice among choices as one."""
        options, indexes = list[Any](), {}
        for n in alternatives.positions_of(choice):
            option = choice.options[n]
            inner = self.as_one_choice(option) if isinstance(option, Choice) else Choice(ops.ZERO, (option,))
            indexes[n] = Num(ops.add(inner.index, ops.const(len(options))))
            options += inner.options
        return Choice(self.number(selected(self, choice, indexes)).expr, tuple(options))

    def _kinds_of(self, each: list[Alternatives]) -> list[Hashable]:
        self.work += sum(len(values) for _, _, values in each) / 4
        return alternatives.in_order({kind: value for _, _, values in each for kind, value in values.items()})

    def replace_element(self, elements: list[Any], key: Any, value: Any) -> None:
        if not any(map(holds_objects, (value, *elements))):
            return super().replace_element(elements, key, value)
        index = self.position(key, len(elements))
        for position in range(index.range.lo, index.range.hi + 1):
            elements[position] = self.select(ops.eq(index, ops.const(position)), [elements[position], value])

    # Choosing by the path

    def _merge(self, key: Any, values: list[Any], ends: list[Path], merged: dict[Any, Any]) -> Any:
        if all(value is values[0] for value in values) or all(type(value) in NUMBERS for value in values):
            return super()._merge(key, values, ends, merged)
        values = [
            self._on(end, partial(self.settled, self.lift(v))) for v, end in zip(values, ends, strict=True)
        ]
        options = [option for value in values for option in possible(value)]
        are_chosen_tuples = len(options) > len(values) and all(map(shape_of, options))
        if not (are_chosen_tuples or any(map(alternatives.is_object, options))):
            return super()._merge(key, values, ends, merged)
        if not alternatives.may_share_a_variable(self, options):
            return super()._merge(key, values, ends, merged)
        kind = self._kind_among(options)
        each = [
            self._on(end, partial(self._alternatives, v, kind)) for v, end in zip(values, ends, strict=True)
        ]
        kinds, chosen = self._kinds_of(each), []
        for own in kinds:
            having = [n for n, (_, _, found) in enumerate(each) if own in found]
            members = [each[n][2][own] for n in having]
            chosen.append(self._merge_kind(key, own, members, [ends[n] for n in having], merged))
        if len(chosen) == 1:
            return chosen[0]
        tags = [
            Num(self._on(end, partial(alternatives.tag_of, self, choice, groups, kinds)))
            for (choice, groups, _), end in zip(each, ends, strict=True)
        ]
        index = self._merge_numbers("which", tags, ends).expr
        if numbers := self._merged_attributes(values, ends):
            return ChosenInstance.of(index, chosen, numbers)
        return Choice(index, tuple(chosen))

    def _merge_kind(self, key: Any, kind: Any, values: list[Any], ends: list[Path], merged: Any) -> Any:
        if kind[0] is ITSELF or all(value is values[0] for value in values):
            return values[0]
        if kind is NUMBER:
            return super()._merge(key, values, ends, merged)
        columns = zip(*(parts_of(value) or () for value in values), strict=True)
        return put_together(kind, (self._merge(key, list(column), ends, merged) for column in columns))

    def _merged_attributes(self, values: list[Any], ends: list[Path]) -> dict[str, Any]:
        known = [(self._numbers_of(value, end), end) for value, end in zip(values, ends, strict=True)]
        having = [(numbers, end) for numbers, end in known if numbers is not None]
        names = [name for name in having[0][0] if all(name in own for own, _ in having)] if having[1:] else []
        return {
            name: self._merge_numbers(str(name), [own[name] for own, _ in having], [end for _, end in having])
            for name in names
        }

    def _numbers_of(self, value: Any, path: Path) -> dict[str, Any] | None:
        if isinstance(value, Instance):
            fields = held.fields() if isinstance(held := path.store.get(value), Record) else {}
            return {name: field for name, field in fields.items() if type(field) in NUMBERS}
        return None if value is None else chosen_numbers(value)

    def number_of_option(self, value: Any, number_for: Callable[[Any], int]) -> Expr:
        """The integer that goes with whichever option is chosen."""
        choice = (
            self.as_one_choice(value) if any(isinstance(each, Choice) for each in value.options) else value
        )
        numbers = {n: number_for(choice.options[n]) for n in alternatives.positions_of(choice)}
        return alternatives.renumbered(self, choice.index, numbers)
