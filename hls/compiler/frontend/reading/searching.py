"""`in`, `any` and `all`, which Python leaves off at the first element that decides."""

import ast
import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.constants import inherits
from hls.compiler.frontend.reading.containers import Containers
from hls.compiler.frontend.reading.iterators import PARTLY_USED
from hls.compiler.frontend.reading.library import balanced, in_any_order
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.paths import RESULT, Path
from hls.compiler.frontend.reading.values import Mutable, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Drive, Unreachable, flatten
from hls.lang.numbers import Range
from hls.support.errors import HlsError, Location


class Searching(Containers):
    stopping: set[Location | None]  # the statements whose searches must be built to stop as Python's do

    def read_again(self) -> None:
        """Starts afresh, with what has been learnt."""
        raise NotImplementedError

    def effects(self) -> tuple[Any, ...]:
        """Changes whenever the code that is read does something besides computing and storing."""
        steps = flatten(self.path.block)
        return id(self.path.block), sum(isinstance(step, (Drive, Unreachable)) for step in steps)

    def is_numpy_truth(self, value: Any) -> bool:
        return bool(kinds.types_of(self.number(value).kind) & kinds.NUMPY_TRUTHS)

    def summarised(self, values: Any, convert: Callable[[Any], Any], filler: Any) -> Iterator[Any]:
        if isinstance(values, Symbolic) and hasattr(values, "summarised"):
            return values.summarised(self, convert, filler)
        return map(convert, self.live_items(values))

    def search(self, values: Any, test: Callable[[Any], Expr]) -> Expr:
        """Whether any element passes. All are tested side by side, unless that would show."""
        location = self.location
        found = self.summarised(values, lambda value: self.result(test(value), kinds.BOOL), False)
        verdicts = map(self.truth, found)
        if location in self.stopping:
            return self._first_of(verdicts)
        undecided: list[Expr] = []
        for verdict in verdicts:
            if verdict is not ops.ZERO:
                if not undecided:
                    store, effects = dict(self.path.store), self.effects()
                undecided.append(verdict)
            if verdict is ops.ONE:
                break
        if undecided and (self._has_changed(store) or self.effects() != effects):
            self.stopping.add(location)
            self.read_again()
        return balanced(ops.or_, [ops.ZERO, *undecided])

    def _has_changed(self, before: dict[Any, Any]) -> bool:
        """Whether a variable or a list has. An iterator that has moved on is only marked."""
        changed = False
        for key, value in list(self.path.store.items()):
            if before.get(key, value if isinstance(key, Mutable) else None) is value:
                continue
            if self.is_iterator(key):
                self.path.store[key] = PARTLY_USED
            elif isinstance(key, Mutable) or not getattr(key[0], "is_comprehension", False):
                changed = True
        return changed

    def _first_of(self, verdicts: Iterator[Expr]) -> Expr:
        found: list[Path] = []
        base, waiting = self.path.block, self.waiting

        def stop() -> None:
            self.path.store[RESULT] = True
            self.jump(found)

        def scan() -> None:
            for verdict in verdicts:
                self.branch(verdict, stop, lambda: None)
                if self.path.block is not base:
                    self.resume_by_flag([self.path], base)
            self.path.store[RESULT] = False

        self.arrive(found, self.attempt(scan), base, waiting)
        return self.truth(self.path.store.pop(RESULT))

    def compare(self, op: type, left: Any, right: Any) -> Any:
        if op not in (ast.In, ast.NotIn):
            return super().compare(op, left, right)
        found = self._contains(right, self.plain(left))
        return self.result(found if op is ast.In else ops.not_(found), kinds.BOOL)

    def _contains(self, container: Any, value: Any) -> Expr:
        if isinstance(container, Choice):
            found = container.each(self, lambda option: self.compare(ast.In, value, option))
            return self.truth(found)
        if method := self.method_to_read(container, "__contains__", beside=value):
            return self.truth(self.call_method(method, container, value))
        if not isinstance(container, Symbolic):
            if not isinstance(value, Symbolic) and (type(container) is dict or self.is_sealed(container)):
                return ops.const(self.evaluate(operator.contains, container, value, reads_elements=False))
            self._check_searchable(container, value)
        if isinstance(container, range) and container.step == 1 and self.is_integral(value):
            x = self.number(value).expr
            return ops.and_(ops.le(ops.const(container.start), x), ops.lt(x, ops.const(container.stop)))
        value = self.hold("candidate", value)
        return self.search(in_any_order(container), lambda element: self.equals(value, element))

    def is_integral(self, value: Any) -> bool:
        return self.is_number(value)

    def _check_searchable(self, container: Any, value: Any) -> None:
        """`in` must mean that some element of a loop over it is equal."""
        cls = type(container)
        if isinstance(container, (bytes, bytearray)):
            searchable = self.integer(value, "a byte").range in Range(0, 255)
        elif isinstance(container, np.ndarray):
            searchable = cls is np.ndarray and container.ndim == 1 and self.is_number(value)
        else:
            base = next(
                c for c in cls.__mro__ if not c.__module__ or c is object or "__contains__" in vars(c)
            )
            known = base.__module__ in ("builtins", "collections", "array") and base is not str
            searchable = known and inherits(cls, base, "__iter__")
        if not searchable:
            raise HlsError(f"what `in` means for this {cls.__name__} is not known", hint="Make it a tuple.")
