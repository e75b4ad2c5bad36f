"""The arguments of `print` and their like. Their values go nowhere, but what they do counts."""

import ast
import collections
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hls.compiler.frontend.reading.calls import CallReader
from hls.compiler.frontend.reading.constants import is_users
from hls.compiler.frontend.reading.pure_calls import is_hashable, is_pure
from hls.compiler.frontend.reading.values import Mutable, Symbolic, reachable
from hls.support.errors import HlsError


class _NotWorkedOut(Symbolic):
    description = "a value that is worked out only to be printed"


NOT_WORKED_OUT = _NotWorkedOut()
CHANGEABLE = (list, dict, set, bytearray, collections.deque, np.ndarray)


class UnusedValueReader(CallReader):
    def __init__(self) -> None:
        super().__init__()
        self._unused = False  # text and floats may be made, as long as nothing depends on them
        self.functions[print] = lambda reader, *values, **options: None

    @contextmanager
    def _values_unused(self) -> Iterator[None]:
        before, self._unused = self._unused, True
        try:
            yield
        finally:
            self._unused = before

    def discard(self, *nodes: ast.expr | None) -> None:
        """Reads expressions for what they do."""
        with self._values_unused():
            for node in filter(None, nodes):
                self.visit(node)

    def read_Call(self, node: ast.Call) -> Any:
        if isinstance(node.func, ast.Name) and self.visit(node.func) is print:
            values = [arg.value if isinstance(arg, ast.Starred) else arg for arg in node.args]
            starred = [
                ast.Tuple([arg], ast.Load()) if isinstance(arg, ast.Starred) else arg for arg in node.args
            ]
            located = [ast.copy_location(new, old) for new, old in zip(starred, values, strict=True)]
            return self.discard(*located, *(keyword.value for keyword in node.keywords))
        return super().read_Call(node)

    def read_JoinedStr(self, node: ast.JoinedStr) -> Any:
        if not self._unused:
            raise HlsError("a string has no circuit", hint="Compute with integers, and format them outside.")
        for part in node.values:
            if isinstance(part, ast.FormattedValue):
                self.discard(part.value, part.format_spec)
        return NOT_WORKED_OUT

    def _is_left_out(self, *values: Any) -> bool:
        """Whether an operation on these has no circuit, and needs none."""
        if not self._unused or not any(map(self.varies, values)):
            return False
        return any(value is NOT_WORKED_OUT or isinstance(value, (str, float)) for value in values)

    def binary(self, op: type, left: Any, right: Any) -> Any:
        if (
            self._unused
            and op is ast.Div
            and self.is_number(right)
            and (self.varies(left) or self.varies(right))
        ):
            self.check_divisor(self.number(right).expr)
            return NOT_WORKED_OUT
        return NOT_WORKED_OUT if self._is_left_out(left, right) else super().binary(op, left, right)

    def check_divisor(self, divisor: Any) -> None:
        """A dialect in which raising has a meaning looks for zero."""

    def unary(self, op: type, value: Any) -> Any:
        return value if value is NOT_WORKED_OUT else super().unary(op, value)

    def compare(self, op: type, left: Any, right: Any) -> Any:
        unknown = left is NOT_WORKED_OUT or right is NOT_WORKED_OUT
        return NOT_WORKED_OUT if unknown else super().compare(op, left, right)

    def get_attribute(self, owner: Any, name: str) -> Any:
        return owner if owner is NOT_WORKED_OUT else super().get_attribute(owner, name)

    def get_item(self, container: Any, key: Any) -> Any:
        if container is NOT_WORKED_OUT or (self._unused and isinstance(container, str) and self.varies(key)):
            return NOT_WORKED_OUT
        return super().get_item(container, key)

    def branch(self, condition: Any, then: Any, otherwise: Any) -> Any:
        if not self._unused:
            return super().branch(condition, then, otherwise)

        def text_left_out(read: Any) -> Any:
            value = read()
            return NOT_WORKED_OUT if isinstance(value, (str, float)) and not condition.is_const else value

        return super().branch(condition, lambda: text_left_out(then), lambda: text_left_out(otherwise))

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        values = [*arguments, *keywords.values()]
        if not (self._unused and self._only_formats(function, values)):
            return super().call(function, arguments, keywords)
        for value in filter(self.is_iterator, values):
            if function not in (str, repr, type):
                self.iterate(value)
        return NOT_WORKED_OUT

    def _only_formats(self, function: Any, values: list[Any]) -> bool:
        if isinstance(function, Symbolic) or is_users(getattr(function, "__func__", function)):
            return function is NOT_WORKED_OUT
        inside = list(reachable(values, self.path.store))
        if is_hashable(function) and function in self.functions:
            return any(value is NOT_WORKED_OUT for value in values) or (
                function in (sum, min, max, any, all) and NOT_WORKED_OUT in inside
            )
        owner = getattr(function, "__self__", None)
        if is_pure(function):
            return not self.is_sealed(values)
        makes_exception = isinstance(function, type) and issubclass(function, BaseException)
        if makes_exception or isinstance(owner, str) or function in (repr, format, type):
            return True
        changeable = any(
            isinstance(v, (Mutable, *CHANGEABLE)) and not self.is_number(v) for v in (*inside, *values)
        )
        library = getattr(function, "__module__", None) or type(owner).__module__
        from_library = library.partition(".")[0] in ("myhdl", "time", "datetime", "builtins")
        return from_library and not (
            changeable or isinstance(owner, CHANGEABLE) or any(map(callable, values))
        )
