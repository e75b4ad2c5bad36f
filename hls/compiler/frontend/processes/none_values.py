"""None as a value of the circuit: what a tristate signal holds while nothing drives it."""

import ast
from typing import Any

from hls.compiler.frontend.processes.lanes import LaneReader
from hls.compiler.frontend.processes.storage import Storage
from hls.compiler.frontend.processes.tristates import NumberOrNone, Tristate, is_plain_value
from hls.compiler.frontend.reading.kinds import BOOL
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.paths import RESULT, Path
from hls.compiler.frontend.reading.values import Num
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError


class NoneReader(LaneReader):
    storage: Storage

    def or_none(self, value: Any) -> NumberOrNone | None:
        """The value, if it may be None."""
        if not self.storage.tristates:
            return None
        value = self.usable(self.lift(value))
        if isinstance(value, Choice) and any(map(self._may_be_none, value.options)):
            value = value.each(self, self._split)
        if isinstance(value, Tristate):
            return value.held(self)
        if value is None:
            return NumberOrNone(ops.ZERO, None)
        return value if isinstance(value, NumberOrNone) else None

    def _may_be_none(self, value: Any) -> bool:
        value = self.lift(value)
        if isinstance(value, Choice):
            return any(map(self._may_be_none, value.options))
        return value is None or isinstance(value, (Tristate, NumberOrNone))

    def _split(self, value: Any) -> NumberOrNone:
        return self.or_none(value) or NumberOrNone(ops.ONE, self.number(value))

    def _can_meet(self, values: list[Any]) -> bool:
        """Whether these, of which one may be None, are one number or None."""
        return (
            bool(self.storage.tristates)
            and any(map(self._may_be_none, values))
            and all(self._may_be_none(value) or self.is_number(self.lift(value)) for value in values)
            and any(self.lift(value) is not self.lift(values[0]) for value in values)
        )

    def _split_on(self, ends: list[Path], values: list[Any]) -> list[NumberOrNone]:
        if any(isinstance(value, Choice) and self._may_be_none(value) for value in values):
            raise HlsError("the data chooses twice among tristate signals", hint="Take .val of the element.")
        return [self._on(e, lambda v=value: self._split(v)) for e, value in zip(ends, values, strict=True)]  # type: ignore[misc]

    def _without_statements(self, start: Path, ends: list[Path], condition: Expr) -> Any:
        results = [end.store[RESULT] for end in ends]
        if not self._can_meet(results):
            return super()._without_statements(start, ends, condition)
        sides = self._split_on(ends, results)
        for end, side in zip(ends, sides, strict=True):
            end.store[RESULT] = Num(side.present, BOOL)
        present = super()._without_statements(start, ends, condition)
        for end, result in zip(ends, results, strict=True):
            end.store[RESULT] = result
        if present is None:
            return None
        numbers = self.unify([side.value for side in sides if side.value])
        if len(numbers) == 1 and is_plain_value(numbers[0].expr):
            return NumberOrNone(present.expr, Num(numbers[0].expr.core, numbers[0].kind))
        if not numbers:
            return NumberOrNone(ops.ZERO, None)
        a, b = ((side.value or _filler(numbers[0])).expr for side in sides)
        return NumberOrNone(present.expr, Num(ops.mux(condition, a, b), numbers[0].kind))

    def _merge(self, key: Any, values: list[Any], ends: list[Path], merged: dict[Any, Any]) -> Any:
        if not self._can_meet(values):
            return super()._merge(key, values, ends, merged)
        sides = self._split_on(ends, values)
        some = next((side.value for side in sides if side.value), None)
        if some is None:
            return None
        present = self._merge_numbers("driven", [Num(side.present, BOOL) for side in sides], ends)
        value = super()._merge(key, [side.value or _filler(some) for side in sides], ends, merged)
        return NumberOrNone(present.expr, value)

    def truth(self, value: Any) -> Expr:
        if (given := self.or_none(value)) is None:
            return super().truth(value)
        return ops.and_(given.present, self.truth(given.value)) if given.value else ops.ZERO

    def compare(self, op: type, left: Any, right: Any) -> Any:
        sides = [left, right]
        if op in (ast.Is, ast.IsNot):
            if any(isinstance(self.lift(side), Tristate) for side in sides) or (
                left is not None and right is not None
            ):
                return super().compare(op, left, right)
        elif op not in (ast.Eq, ast.NotEq):
            return super().compare(op, left, right)
        if not self._can_meet(sides):
            return super().compare(op, left, right)
        a, b = map(self._split, sides)
        same = ops.not_(ops.or_(a.present, b.present))
        if a.value and b.value:
            equal = self.truth(super().compare(ast.Eq, a.value, b.value))
            same = ops.or_(same, ops.and_(ops.and_(a.present, b.present), equal))
        return self.result(same if op in (ast.Eq, ast.Is) else ops.not_(same), BOOL)


def _filler(beside: Num) -> Num:
    """Stands for the number on a path that has None."""
    return Num(ops.const(Storage.idle_value(beside.expr.range)), beside.kind)
