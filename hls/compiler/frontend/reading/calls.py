"""Calls. The user's functions are inlined, and the library's are carried out by the reader."""

import ast
import inspect
from collections.abc import Callable
from functools import partial
from types import FunctionType, MethodType
from typing import Any

from hls.compiler.frontend.reading import library
from hls.compiler.frontend.reading.constants import is_users, own_method
from hls.compiler.frontend.reading.expressions import ExpressionReader, LocalFunction
from hls.compiler.frontend.reading.iterators import GeneratorExpression
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.paths import RESULT, Path
from hls.compiler.frontend.reading.pure_calls import call_on_constants, is_hashable
from hls.compiler.frontend.reading.source import Definition, Scope, definition_of, is_generator
from hls.compiler.frontend.reading.values import Intrinsic, Row, Symbolic, reachable
from hls.support.errors import HlsError

MAX_CALL_DEPTH = 64


class CallReader(ExpressionReader):
    def __init__(self) -> None:
        super().__init__()
        self.functions: dict[Any, Callable[..., Any]] = dict(library.BUILTINS)
        self.loops: list[Any] = []
        self.returned: list[Path] = []
        self.calling: list[Definition] = []

    def execute(self, body: list[ast.stmt]) -> None:
        raise NotImplementedError

    def read_Call(self, node: ast.Call) -> Any:
        function = self.visit(node.func)
        if any(keyword.arg is None for keyword in node.keywords):
            raise HlsError("** in a call has no circuit", hint="Name each argument.")
        lone = node.args[0] if len(node.args) == 1 else None
        if isinstance(lone, ast.ListComp) and not node.keywords:
            if any(function is summary for summary in (sum, len, any, all)):
                return self._summary(function, GeneratorExpression(self, lone))
        # Python unpacks a lone *values only after it has worked out the keywords.
        late = self.visit(lone.value) if isinstance(lone, ast.Starred) else None
        arguments = [] if isinstance(lone, ast.Starred) else self.elements(node.args)
        keywords = {str(keyword.arg): self.visit(keyword.value) for keyword in node.keywords}
        return self.call(
            function, self.iterate(late) if isinstance(lone, ast.Starred) else arguments, keywords
        )

    def _summary(self, function: Any, elements: GeneratorExpression) -> Any:
        """Such a list is never seen whole, so its filter may depend on the data."""
        convert, filler = {
            sum: (self.element, 0),
            len: (lambda value: 1, 0),
            any: (lambda value: self.call(bool, [value], {}), False),
            all: (lambda value: self.call(bool, [value], {}), True),
        }[function]
        values = Row(tuple(elements.summarised(self, convert, filler)))
        return self.call(sum if function is len else function, [values], {})

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if isinstance(function, Choice):
            return function.each(self, lambda option: self.call(option, arguments, keywords))
        if isinstance(function, LocalFunction):
            bound = self.bound(_signature(function.node, function.defaults), arguments, keywords)
            return self.inline(function.node, function.scope.of_inner(function.node), bound)
        if isinstance(function, Intrinsic):
            return self._checked_call(function.call, arguments, keywords)
        if is_hashable(function) and function in self.functions:
            return self._checked_call(partial(self.functions[function], self), arguments, keywords)
        if isinstance(function, MethodType) and is_users(function.__func__):
            function, arguments = function.__func__, [function.__self__, *arguments]
        if not isinstance(function, Symbolic) and (method := own_method(type(function), "__call__")):
            return self.call_method(method, function, *arguments, **keywords)
        if not is_users(function):
            return call_on_constants(self, function, arguments, keywords)
        assert isinstance(function, FunctionType)
        bound = self.bound(inspect.signature(function, follow_wrapped=False), arguments, keywords)
        return self.inline(definition_of(function), Scope.of(function), bound)

    def _checked_call(
        self, function: Callable[..., Any], arguments: list[Any], keywords: dict[str, Any]
    ) -> Any:
        try:
            return function(*arguments, **keywords)
        except TypeError:
            self.bound(inspect.signature(function), arguments, keywords)  # names a wrong argument
            raise

    def bound(
        self, signature: inspect.Signature, arguments: list[Any], keywords: dict[str, Any]
    ) -> dict[str, Any]:
        try:
            bound = signature.bind(*arguments, **keywords)
        except TypeError as error:
            raise HlsError(f"this call has no circuit: {error}", hint="Check its arguments.") from error
        bound.apply_defaults()
        starred = [p.name for p in signature.parameters.values() if p.kind is p.VAR_POSITIONAL]
        return {
            name: Row(value) if name in starred else self.lift(value)
            for name, value in bound.arguments.items()
        }

    def inline(self, node: Definition, scope: Scope, arguments: dict[str, Any]) -> Any:
        if is_generator(node):
            raise HlsError(
                "a call of a generator function has no circuit",
                hint="Return a list, or a generator expression.",
            )
        return self.run_function(node, scope, arguments)

    def run_function(self, node: Definition, scope: Scope, arguments: dict[str, Any]) -> Any:
        self.check_call(node)
        self.count_step()
        outer = self.scope, self.loops, self.returned, self.location
        returned: list[Path] = []
        self.scope, self.loops, self.returned = scope, [], returned
        self.calling.append(node)
        base, waiting = self.path.block, self.waiting
        try:
            for name, value in arguments.items():
                self.bind(name, value)
            ends = self.attempt(lambda: self._function_body(node))
            for self.path in (*returned, *ends):
                if not self._outlives(scope):
                    self.forget(scope)
            self.arrive(returned, ends, base, waiting)
        finally:
            self.scope, self.loops, self.returned, self.location = outer
            self.calling.pop()
        return self.usable(self.path.store.pop(RESULT))

    def _outlives(self, scope: Scope) -> bool:
        """Whether the result is a closure, or holds one, that still needs these variables."""
        values = reachable([self.path.store[RESULT]], self.path.store) if scope.is_captured else ()
        return any(isinstance(value, (LocalFunction, GeneratorExpression)) for value in values)

    def check_call(self, node: Definition) -> None:
        if self.calling.count(node) >= MAX_CALL_DEPTH // 4 or len(self.calling) >= MAX_CALL_DEPTH:
            raise HlsError(
                "this recursion does not end on constants, so it has no circuit", hint="Write a loop."
            )

    def _function_body(self, node: Definition) -> None:
        result = self.visit(node.body) if isinstance(node, ast.Lambda) else self.execute(node.body)  # type: ignore[func-returns-value]
        self.path.store[RESULT] = result


def _signature(node: Definition, defaults: dict[str, Any]) -> inspect.Signature:
    args, parameter = node.args, inspect.Parameter
    groups = [
        (args.posonlyargs, parameter.POSITIONAL_ONLY),
        (args.args, parameter.POSITIONAL_OR_KEYWORD),
        ([args.vararg] if args.vararg else [], parameter.VAR_POSITIONAL),
        (args.kwonlyargs, parameter.KEYWORD_ONLY),
    ]
    return inspect.Signature(
        [
            parameter(arg.arg, kind, default=defaults.get(arg.arg, parameter.empty))
            for group, kind in groups
            for arg in group
        ]
    )
