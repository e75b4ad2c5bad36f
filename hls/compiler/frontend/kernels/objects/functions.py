"""Functions as values, cached functions, and recursion."""

import ast
import functools
import operator
from typing import Any

from hls.compiler.frontend.kernels.generators import GeneratorCall
from hls.compiler.frontend.kernels.objects.alternatives import Partial, is_object, possible
from hls.compiler.frontend.kernels.objects.dicts import DictView, Found
from hls.compiler.frontend.kernels.objects.enums import EnumReader
from hls.compiler.frontend.kernels.objects.records import Instance, parts_of
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.reading.constants import is_users
from hls.compiler.frontend.reading.expressions import LocalFunction
from hls.compiler.frontend.reading.kinds import INT
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.source import Definition, Scope
from hls.compiler.frontend.reading.values import Intrinsic, Mutable, Row, reachable
from hls.compiler.ir import ops
from hls.support.errors import HlsError

CACHED = type(functools.cache(abs))
MOST_TABLED = 1024  # results of a cached function
MOST_DEPTH = 128  # of calls within calls
MOST_UNDECIDED_DEPTH = 64  # of those of one function that the data may or may not come to


class FunctionValueReader(EnumReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._decided_by: list[tuple[Definition, int]] = []  # each running call, and its path's conditions
        self._outliving: set[Scope] = set()
        self.functions |= {
            functools.partial: lambda reader, function, /, *given, **named: Partial(function, given, named),
            operator.itemgetter: lambda reader, *keys: Partial(
                Intrinsic(reader._picked), ("get_item", Row(keys)), {}
            ),
            operator.attrgetter: lambda reader, *keys: Partial(
                Intrinsic(reader._picked), ("_dotted", Row(keys)), {}
            ),
        }

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        cls = type(function)
        if cls is Partial:
            return self.call(
                function.function, [*function.arguments, *arguments], function.keywords | keywords
            )
        if cls is functools.partial:
            named = {name: self.lift(value) for name, value in function.keywords.items()}
            return self.call(function.func, [*map(self.lift, function.args), *arguments], named | keywords)
        if cls in (operator.itemgetter, operator.attrgetter):
            return self.call(self.call(cls, list(function.__reduce__()[1]), {}), arguments, keywords)
        if cls is CACHED:
            return self._cached(function, arguments, keywords)
        if function is functools.cache or function is functools.lru_cache:
            raise HlsError("a cached function cannot be defined in a kernel", hint="Move it outside.")
        if function is sorted and len(arguments) == 1 and keywords.get("key") is None:
            return self._in_stable_order(arguments[0], keywords)
        return super().call(function, arguments, keywords)

    def _picked(self, method: str, keys: Row, owner: Any, /) -> Any:
        picked = [getattr(self, method)(owner, key) for key in keys.elements]
        return Row(tuple(picked)) if picked[1:] else picked[0]

    def _dotted(self, owner: Any, names: Any) -> Any:
        if not isinstance(names, str):
            raise HlsError("the name of an attribute must be a constant")
        return functools.reduce(self.get_attribute, names.split("."), owner)

    def _in_stable_order(self, source: Any, keywords: dict[str, Any]) -> Any:
        """Objects that compare as equal may still differ, and only a sort by a key keeps their order."""
        if self.is_iterator(source) and not isinstance(source, GeneratorCall):
            source = self.call(list, [source], {})
        if self._has_objects(source):
            keywords = keywords | {"key": Intrinsic(lambda value: value)}
        return super().call(sorted, [source], keywords)

    def _has_objects(self, value: Any) -> bool:
        return any(
            is_object(option) or any(map(self._has_objects, parts_of(option) or self._listed(option)))
            for option in possible(value)
        )

    def _listed(self, value: Any) -> list[Any]:
        if isinstance(value, ListObject):
            return list(value.contents(self).referents())
        return self.iterate(value) if type(value) in (list, DictView) else []

    def _cached(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        """A cache changes nothing for a function of its arguments alone, whose result nobody changes."""
        if not is_users(function.__wrapped__):
            return self.call(function.__wrapped__, arguments, keywords)
        name = function.__wrapped__.__name__
        if not self.is_sealed(function.__wrapped__):
            hint = "Take the cache off: with it, Python gives what the function gave before."
            raise HlsError(f"{name}() is cached, and uses something that changes", hint=hint)
        arguments, keywords = (
            list(map(self.plain, arguments)),
            {k: self.plain(v) for k, v in keywords.items()},
        )
        given = [*arguments, *keywords.values()]
        if not any(map(self.varies, given)):
            return self.evaluate(
                lambda cached, *rest, **named: cached(*rest, **named), function, *arguments, **keywords
            )
        for argument in given:
            self._check_key(argument)
        if name in function.__wrapped__.__code__.co_names and (
            table := self._tabled(function, arguments, keywords)
        ):
            return table[0]  # only its cache makes such a recursion quick
        undo = self.checkpoint()
        try:
            return self._cached_inline(function.__wrapped__, arguments, keywords)
        except HlsError:
            undo()
            if table := self._tabled(function, arguments, keywords):
                return table[0]
            raise

    def _cached_inline(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        result = self.call_method(function, *arguments, **keywords)
        if any(isinstance(each, (Mutable, LocalFunction)) for each in reachable([result], self.path.store)):
            message = f"{function.__name__}() is cached, so its calls would share the object that it returns"
            raise HlsError(message, hint="Return a tuple, or take the cache off.")
        return result

    def _tabled(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> list[Any]:
        """Its result as the one element, if Python gives one for each of the few values that it can get."""
        is_plain = all(not self.varies(each) or getattr(each, "kind", None) == INT for each in arguments)
        if keywords or not (is_plain and (domain := self._domain(Row(tuple(arguments)), MOST_TABLED))):
            return []

        def results(cached: Any, calls: dict[int, Any]) -> dict[int, Any]:
            try:
                return {n: cached(*given) for n, given in calls.items()}
            except Exception:
                return {}

        found = self.evaluate(results, function, domain[1])
        where = Found(ops.ONE, domain[0], {n: position for position, n in enumerate(found)})
        return [self.value_at(where, list(found.values()))] if found else []

    def read_FunctionDef(self, node: ast.FunctionDef) -> None:
        decorators = list(map(self.visit, node.decorator_list))
        function = self.read_Lambda(node)
        for decorator in reversed(decorators):
            function = self.call(decorator, [function], {})
        self.bind(node.name, function)

    # Recursion

    def check_call(self, node: Definition) -> None:
        depths = [depth for each, depth in self._decided_by if each is node]
        if sum(a < b for a, b in zip(depths, depths[1:], strict=False)) > MOST_UNDECIDED_DEPTH:
            raise HlsError(
                "the depth of this recursion depends on the data, and the ranges show no end to it",
                hint="Write it as a loop, or pass down a constant that counts the levels.",
            )
        if len(self.calling) > MOST_DEPTH:
            raise HlsError(
                f"this recursion has not ended after {MOST_DEPTH} calls", hint="Write it as a loop."
            )

    def run_function(self, node: Definition, scope: Scope, arguments: dict[str, Any]) -> Any:
        self._decided_by.append((node, len(self.path.conditions)))
        try:
            return super().run_function(node, scope, arguments)
        finally:
            self._decided_by.pop()

    # Closures

    def _outlives(self, scope: Scope) -> bool:
        """A closure may also have been left in an object."""
        if not scope.is_captured:
            return False
        store = self.path.store
        objects = [
            held for name in scope.local_names if isinstance(held := store.get((scope, name)), Instance)
        ]
        if super()._outlives(scope) or any(
            isinstance(each, LocalFunction) for each in reachable(objects, store)
        ):
            self._outliving.add(scope)
            return True
        return False

    def _merge_stores(self, ends: list[Path]) -> dict[Any, Any]:
        """A closure that only some paths have made keeps its variables."""
        merged = super()._merge_stores(ends)
        for scope in self._outliving:
            keys = [key for name in sorted(scope.local_names) if (key := (scope, name)) in merged]
            having = [end for end in ends if any(key in end.store for key in keys)]
            for key in keys if len(having) < len(ends) else ():
                if all(key in end.store for end in having):
                    merged[key] = self._merge(key, [end.store[key] for end in having], having, merged)
        return merged
