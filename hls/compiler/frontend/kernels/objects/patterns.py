"""`match`. A pattern gives what it captures, or None, and the names are bound only once all of it fits."""

import ast
import collections.abc
from collections.abc import Sequence
from typing import Any

from hls.compiler.frontend.kernels.objects.alternatives import holds_for, holds_objects
from hls.compiler.frontend.kernels.objects.classes import class_of
from hls.compiler.frontend.kernels.objects.exhaustive import may_all_hold
from hls.compiler.frontend.kernels.objects.functions import FunctionValueReader
from hls.compiler.frontend.reading.kinds import BOOL, INT
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.values import Num, Row
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError

MATCH_THEMSELVES = (bool, int, float, str, list, tuple, dict)  # as in `case int(n)`
Captured = dict[str, Any]
Step = tuple[ast.pattern, Any]  # a part of a pattern, and its subject


def _names(pattern: ast.pattern) -> list[str]:
    parts = (part for part in ast.walk(pattern) if isinstance(part, (ast.MatchAs, ast.MatchStar)))
    return sorted({part.name for part in parts if part.name})


class PatternReader(FunctionValueReader):
    def read_Match(self, node: ast.Match) -> None:
        self._from_case(node.cases, self.visit(node.subject), [])

    def _from_case(self, cases: list[ast.match_case], subject: Any, failed: list[Expr]) -> None:
        if not cases:
            return
        case, after_guard = cases[0], dict[Any, Any]()
        captured = self._fitted(case.pattern, subject)

        def enter() -> Any:
            for name, value in self._by_name(case.pattern, captured).items():
                self.bind(name, value)
            passes = self.condition(case.guard) if case.guard else ops.ONE
            keys = [(self.scope.owner(name), name) for name in _names(case.pattern)]
            after_guard.update({key: self.path.store[key] for key in keys})
            return Num(passes, BOOL)

        def body() -> None:
            if case.guard:
                self.path.store |= after_guard  # which the join after the guard has mixed with older values
            else:
                enter()
            self.execute(case.body)

        taken = self._fits(captured)
        if case.guard:
            taken = self.truth(self.branch(taken, enter, lambda: False))
        failed = [*failed, taken]
        if not cases[1:] and (facts := self.path.facts.given(taken, True)) is not None:
            if not may_all_hold(self.path.facts, [(each, False) for each in failed]):
                self.path.facts = facts
                return body()  # the cases cover everything
        self.branch(taken, body, lambda: self._from_case(cases[1:], subject, failed))

    def _fits(self, captured: Any) -> Expr:
        return holds_for(self, captured, lambda option: option is not None)

    def _by_name(self, pattern: ast.pattern, captured: Any) -> Captured:
        """On a path where it fits."""
        row = captured.options[-1] if isinstance(captured, Choice) else captured
        return dict(zip(_names(pattern), row.elements, strict=True))

    def _fitted(self, pattern: ast.pattern, subject: Any) -> Any:
        """The values of the pattern's names in their order, or None, as the data decides."""
        try:
            return self._fitted_here(pattern, self.settled(self.usable(self.lift(subject))))
        except HlsError as error:
            error.location = error.location or self.location_of(pattern)
            raise

    def _fitted_here(self, pattern: ast.pattern, subject: Any) -> Any:
        match pattern:
            case ast.MatchValue(value):
                return self._if(self._equals_value(subject, self.visit(value)), pattern, [])
            case ast.MatchSingleton(value):
                is_int = isinstance(subject, Num) and subject.kind == INT
                is_same = ops.ZERO if is_int or type(subject) is Row else self._is(subject, value)
                return self._if(is_same, pattern, [])
            case ast.MatchAs() | ast.MatchStar():
                inner = getattr(pattern, "pattern", None)
                steps: list[Step] = [(inner, subject)] if inner else []
                return self._all_fitted(pattern, steps, {pattern.name: subject} if pattern.name else {})
            case ast.MatchOr(patterns):
                return self._any_fitted(patterns, subject)
            case ast.MatchSequence() | ast.MatchClass() if isinstance(subject, Choice) and not class_of(
                subject
            ):
                if (
                    holds_objects(subject)
                    or self.table_length(subject) is None
                    or not self.sequence_type(subject)
                ):
                    return subject.each(self, lambda option: self._fitted(pattern, option))
        if isinstance(pattern, ast.MatchSequence):
            return self._sequence(pattern, subject)
        if isinstance(pattern, ast.MatchClass):
            return self._of_class(pattern, subject)
        raise HlsError("a pattern for a dict has no circuit", hint="Match a tuple of its values.")

    def _equals_value(self, subject: Any, value: Any) -> Expr:
        if self.is_number(value) and self.sequence_type(subject) and not holds_objects(subject):
            return ops.ZERO
        return self.truth(self.compare(ast.Eq, subject, value))

    def _if(self, condition: Expr, pattern: ast.pattern, steps: Sequence[Step]) -> Any:
        return self.branch(condition, lambda: self._all_fitted(pattern, steps, {}), lambda: None)

    def _all_fitted(self, whole: ast.pattern, steps: Sequence[Step], captured: Captured) -> Any:
        if not steps:
            return Row(tuple(captured[name] for name in _names(whole)))
        pattern, subject = steps[0]
        first = self._fitted(pattern, subject)
        return self.branch(
            self._fits(first),
            lambda: self._all_fitted(whole, steps[1:], captured | self._by_name(pattern, first)),
            lambda: None,
        )

    def _any_fitted(self, patterns: list[ast.pattern], subject: Any) -> Any:
        first = self._fitted(patterns[0], subject)
        if not patterns[1:]:
            return first
        return self.branch(
            self._fits(first),
            lambda: Row(tuple(self._by_name(patterns[0], first).values())),
            lambda: self._any_fitted(patterns[1:], subject),
        )

    def _is_a(self, subject: Any, classes: Any) -> Expr:
        if (verdict := self.is_instance(subject, classes)) is None:
            raise HlsError(
                "whether this fits the pattern depends on a type that is not known",
                hint="Match int(), bool() or tuple() of it.",
            )
        return verdict

    def _sequence(self, pattern: ast.MatchSequence, subject: Any) -> Any:
        if self._is_a(subject, collections.abc.Sequence) is ops.ZERO or isinstance(
            subject, (str, bytes, bytearray)
        ):
            return None
        if self.sequence_type(subject) and self.table_length(subject) is None:
            return self._by_length(pattern, subject)
        parts, elements = pattern.patterns, self.iterate(subject)
        for position, part in enumerate(parts):
            if isinstance(part, ast.MatchStar) and len(elements) >= len(parts) - 1:
                rest = slice(position, len(elements) - len(parts) + position + 1)
                elements[rest] = [self.new_list(elements[rest])]
        if len(elements) != len(parts):
            return None
        return self._all_fitted(pattern, list(zip(parts, elements, strict=True)), {})

    def _by_length(self, pattern: ast.MatchSequence, subject: Any) -> Any:
        """For a list whose length depends on the data."""
        parts, size = pattern.patterns, self.number(self.call(len, [subject], {})).expr
        keys: list[Any] = list(range(len(parts)))
        fits = ops.eq(size, ops.const(len(parts)))
        for n, part in enumerate(parts):
            if isinstance(part, ast.MatchStar):
                after = len(parts) - 1 - n
                keys[n:] = [slice(n, -after or None), *range(-after, 0)]
                fits = ops.le(ops.const(len(parts) - 1), size)

        def fitted() -> Any:
            whole = self.call(list, [subject], {})
            steps = [(part, self.get_item(whole, key)) for part, key in zip(parts, keys, strict=True)]
            return self._all_fitted(pattern, steps, {})

        return self.branch(fits, fitted, lambda: None)

    def _of_class(self, pattern: ast.MatchClass, subject: Any) -> Any:
        cls = self.visit(pattern.cls)
        if not isinstance(cls, type):
            raise HlsError("a pattern with brackets names a class", hint="Compare in a guard instead.")
        if (is_one := self._is_a(subject, cls)) is ops.ZERO:
            return None
        positional = getattr(cls, "__match_args__", [None] * issubclass(cls, MATCH_THEMSELVES))
        names = [*positional[: len(pattern.patterns)], *pattern.kwd_attrs]
        parts = [*pattern.patterns, *pattern.kwd_patterns]
        if len(set(names)) < len(parts):
            raise HlsError(f"this pattern has more parts than a {cls.__name__}", hint="Name each field once.")
        fields = [self.get_attribute(subject, name) if name else subject for name in names]
        return self._if(is_one, pattern, list(zip(parts, fields, strict=True)))
