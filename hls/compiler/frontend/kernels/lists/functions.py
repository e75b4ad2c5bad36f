"""Comprehensions and built-in functions, on elements whose number depends on the data."""

import ast
import functools
import operator
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels import intrinsics, reductions
from hls.compiler.frontend.kernels.generators import GeneratorCall
from hls.compiler.frontend.kernels.lists.filled import Filled, check_room, choose
from hls.compiler.frontend.kernels.lists.iteration import Cursor, IterationReader
from hls.compiler.frontend.kernels.lists.ram_list import RamList
from hls.compiler.frontend.kernels.loop_builder import NotKept
from hls.compiler.frontend.kernels.plan import Keeps, Plan
from hls.compiler.frontend.kernels.standard_library import NOT_A_LOOP
from hls.compiler.frontend.reading import iterators, kinds
from hls.compiler.frontend.reading.iterators import GeneratorExpression, Progress
from hls.compiler.frontend.reading.library import Span, balanced
from hls.compiler.frontend.reading.paths import RESULT, Path
from hls.compiler.frontend.reading.pure_calls import is_hashable
from hls.compiler.frontend.reading.values import LengthVaries, Num, Row, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError

Candidates = list[tuple[Expr, Any]]  # each element that there may be, after the condition that it is there
NO_DEFAULT = object()


class VaryingFunctions(IterationReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.functions[filter] = lambda reader, test, values, /: reader.call(
            intrinsics.filter_, [test, values], {}
        )
        self.sites: dict[Any, Any] = {}  # where each list that could be a RAM instead was made
        self._varying: dict[Any, Callable[..., Any]] = {
            list: self._list,
            tuple: lambda values, /: self.made(tuple, self.filled(values)),
            sum: self._sum,
            min: partial(self._extreme, False),
            max: partial(self._extreme, True),
            sorted: self._sorted,
            next: self._next,
            any: lambda values, /: self._found(values, self.truth),
            all: lambda values, /: self.result(
                ops.not_(self.truth(self._found(values, lambda x: ops.not_(self.truth(x))))), kinds.BOOL
            ),
            functools.reduce: self._reduce,
        }

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        usual = partial(super().call, function, arguments, keywords)
        if not (is_hashable(function) and function in self._varying) or self._needs_constant_lengths(
            function
        ):
            return usual()
        source = arguments[function is functools.reduce :][:1]
        if not source or not isinstance(source[0], Symbolic) or self.is_number(source[0]):
            return usual()
        if function in (min, max) and len(arguments) > 1:
            return usual()
        varying = partial(self._checked_call, self._varying[function], arguments, keywords)
        if function in (min, max) and "default" in keywords:
            may_loop = keywords["default"] is not None and self._may_need_a_loop(source[0])
            found = self._reduced(function, lambda: arguments, keywords) if may_loop else NOT_A_LOOP
            return varying() if found is NOT_A_LOOP else found
        if function in (list, tuple, sorted, next) and isinstance(source[0], GeneratorCall):
            return varying()
        return varying() if self.is_filled(source[0]) else self.either_way(usual, varying)

    def _needs_constant_lengths(self, function: Any) -> bool:
        """The networks for sorted(), min() and max() do, and leave other lengths to this class."""
        return function is list and self.scope.file == intrinsics.__file__

    def read_ListComp(self, node: ast.ListComp) -> Any:
        usual = partial(super().read_ListComp, node)
        if self._needs_constant_lengths(list):
            return usual()
        return self.either_way(usual, lambda: self._list(GeneratorExpression(self, node)))

    def _list(self, values: Any, /) -> Any:
        by_loop = None if self.is_filled(values) else self._by_loop(reductions.list_, values)
        return self.made(list, self.filled(values)) if by_loop is None else by_loop

    def _summary(self, function: Any, elements: GeneratorExpression) -> Any:
        def varying() -> Any:
            if function is sum:
                return self._sum(elements)
            if function is len:
                return self.result(_total([there for there, _ in self._candidates(elements)]))
            return self.call(function, [self.made(tuple, self.collected(elements))], {})

        return self.either_way(partial(super()._summary, function, elements), varying)

    def _starred(self, nodes: list[ast.expr], cls: type) -> Any:
        whole = Filled.whole(())
        for node in nodes:
            is_starred = isinstance(node, ast.Starred)
            value = self.visit(node.value if isinstance(node, ast.Starred) else node)
            whole = whole.joined(self, self.filled(value) if is_starred else Filled.whole([value]))
        return self.made(cls, whole)

    def read_List(self, node: ast.List) -> Any:
        usual = partial(super().read_List, node)
        if not node.elts:
            site = (node, self.location)
            if site in self.plan.ram_lists:
                return RamList(self)
            made = usual()
            if self.findings.is_streaming and site not in self.plan.register_lists:
                self.sites[made] = site
            return made
        has_star = any(isinstance(part, ast.Starred) for part in node.elts)
        return self.either_way(usual, partial(self._starred, node.elts, list)) if has_star else usual()

    def read_Tuple(self, node: ast.Tuple) -> Any:
        usual = partial(super().read_Tuple, node)
        has_star = any(isinstance(part, ast.Starred) for part in node.elts)
        return self.either_way(usual, partial(self._starred, node.elts, tuple)) if has_star else usual()

    # All the elements

    def _candidates(self, source: Any) -> Candidates:
        if self.is_filled(source):
            filled = self.filled(source)
            return [(filled.holds(n), self.usable(place)) for n, place in enumerate(filled.places)]
        found: Candidates = []
        around, steps = self.path.conditions, self.body

        def note(value: Any) -> None:
            if self.body is not steps:
                raise HlsError(
                    "these elements come from a loop that stays rolled", hint="Use a for statement."
                )
            conditions = [each for each in self.path.conditions if not any(each is c for c in around)]
            value = self.number(value) if isinstance(value, Num) else value
            found.append((balanced(ops.and_, [ops.ONE, *conditions]), value))

        self.each_element(source, note)
        return found

    def collected(self, values: Any) -> Filled:
        def varying() -> Filled:
            by_loop = self._by_loop(reductions.list_, values) if self.is_iterator(values) else None
            return self._packed(values) if by_loop is None else self.filled(by_loop)

        return self.either_way(lambda: Filled.whole(self._all_of(values)), varying)

    def _all_of(self, values: Any) -> list[Any]:
        if isinstance(values, GeneratorCall):
            raise LengthVaries("a generator may yield any number of values")
        return self.iterate(values)

    def _by_loop(self, function: Any, values: Any, *others: Any) -> Any:
        """Where they come from a RAM or the stream, one at a time."""
        is_needed = self.findings.is_streaming and self.plan.keeps is not Keeps.NONE
        if not (is_needed or isinstance(values, GeneratorCall)):
            return None
        undo = self.checkpoint()
        try:
            return self.call(function, [values, *others], {})
        except NotKept:
            undo()
            return None

    def _packed(self, values: Any) -> Filled:
        has_gaps, candidates = _may_skip(values), self._candidates(values)
        check_room(len(candidates))
        if not has_gaps:
            count = (
                self.size(values) if isinstance(values, Span) else _total([there for there, _ in candidates])
            )
            return Filled.of(count, [value for _, value in candidates])
        filled = Filled.whole(())
        for there, value in candidates:  # one that is not there is overwritten by the next
            filled = Filled.of(
                ops.add(filled.count, there), filled.joined(self, Filled.whole([value])).places
            )
        return filled

    def summarised(self, values: Any, convert: Callable[[Any], Any], filler: Any) -> Iterator[Any]:
        if not self.is_filled(values):
            return super().summarised(values, convert, filler)
        candidates = self._candidates(values)
        return (self.branch(there, partial(convert, value), lambda: filler) for there, value in candidates)

    def _sum(self, values: Any, /, start: Any = 0) -> Any:
        if not self.is_number(start):
            return self.call(intrinsics.reduce, [operator.add, values, start], {})
        terms = [choose(self, there, self.binary(ast.Add, 0, x), 0) for there, x in self._candidates(values)]
        return self.call(sum, [Row(tuple(terms)), start], {})

    def _reduce(self, function: Any, values: Any, /, *initial: Any) -> Any:
        return self.call(intrinsics.reduce, [function, self.made(tuple, self.filled(values)), *initial], {})

    def _ranked(self, values: Any, key: Any) -> Any:
        """Each element after its key."""
        return self.call(intrinsics.ranked, [values, key], {})

    def _is_less(self, both: Expr, a: Any, b: Any) -> Expr:
        return self.truth(self.branch(both, lambda: self.compare(ast.Lt, a, b), lambda: False))

    def _extreme(self, largest: bool, values: Any, /, *, key: Any = None, default: Any = NO_DEFAULT) -> Any:
        def better(first: tuple[Expr, Any], second: tuple[Expr, Any]) -> tuple[Expr, Any]:
            ranks = [x if key is None else x.elements[0] for _, x in (first, second)]
            wins = self._is_less(ops.and_(first[0], second[0]), *(ranks if largest else ranks[::-1]))
            value = choose(self, ops.or_(wins, ops.not_(first[0])), second[1], first[1])
            return ops.or_(first[0], second[0]), value

        candidates = self._candidates(values if key is None else self._ranked(values, key))
        there, best = balanced(better, candidates) if candidates else (ops.ZERO, None)
        best = best.elements[1] if best is not None and key is not None else best
        if default is not NO_DEFAULT:
            return choose(self, there, best, default)
        self.fault_if(ops.not_(there), f"{'max' if largest else 'min'}() of no elements")
        return best

    def _sorted(self, values: Any, /, *, key: Any = None, reverse: Any = False) -> Any:
        """Empty places count as last, and so stay where they are."""
        filled = self.filled(values)
        if key is not None:
            filled = Filled(filled.count, self.filled(self._ranked(filled.plain, key)).places)
        places, size, backwards = list(filled.places), len(filled.places), self.truth(reverse)
        # Exchanges of neighbours keep equal keys in their order.
        neighbours = [(i, i + 1) for turn in range(size) for i in range(turn % 2, size - 1, 2)]
        for i, j in intrinsics.merge_exchange(size) if all(map(self.is_number, places)) else neighbours:
            self.count_step()
            a, b = (place if key is None else place.elements[0] for place in (places[i], places[j]))
            swaps = self._is_less(
                filled.holds(j), choose(self, backwards, a, b), choose(self, backwards, b, a)
            )
            places[i], places[j] = (
                choose(self, swaps, places[j], places[i]),
                choose(self, swaps, places[i], places[j]),
            )
        return self.made(list, Filled.of(filled.count, [p if key is None else p.elements[1] for p in places]))

    # The first that will do

    def _first(
        self, values: Any, take: Callable[[Any, Callable[[Any], None]], None], otherwise: Callable[[], Any]
    ) -> Any:
        found, waiting = list[Path](), self.waiting

        def give(value: Any) -> None:
            self.path.store[RESULT] = value
            self.jump(found)

        def scan() -> None:
            self.each_element(values, lambda value: take(value, give))
            result = otherwise()
            self.path.store[RESULT] = result

        ends = self.attempt(scan)
        self.arrive(found, ends, [], waiting)
        return self.usable(self.path.store.pop(RESULT))

    def _found(self, values: Any, test: Callable[[Any], Expr]) -> Any:
        if self.is_filled(values):
            return self.result(self.search(values, test), kinds.BOOL)
        return self._first(
            values,
            lambda value, give: self.branch(test(value), lambda: give(True), lambda: None),
            lambda: False,
        )

    def _contains(self, container: Any, value: Any) -> Any:
        usual = partial(super()._contains, container, value)
        if not isinstance(container, Symbolic):
            return usual()
        return self.either_way(usual, lambda: self.truth(self._found(container, partial(self.equals, value))))

    def _next(self, source: Any, default: Any = NO_DEFAULT, /) -> Any:
        def missing() -> Any:
            if default is NO_DEFAULT and self.handlers:
                raise HlsError("StopIteration is caught only from the stream", hint="Give next() a default.")
            if default is NO_DEFAULT:
                self.fault_if(ops.ONE, "next() of no elements")
            return default

        if not self.is_iterator(source):
            raise HlsError("next() takes an iterator that the function itself has made", hint="Use iter().")
        if self.has_places(source) and (n := self._taken(source)) is not None:
            self.path.store[source] = Progress(n + 1, (self.path.store.get(source.sequence),))
            return self.element_or(source, ops.const(n), missing)
        defaults = [] if default is NO_DEFAULT else [default]
        if default is not None and not self.handlers:
            if (by_loop := self._by_loop(reductions.next_, source, *defaults)) is not None:
                return by_loop
        return self._first(source, lambda value, give: give(value), missing)


def _total(flags: list[Expr]) -> Expr:
    return balanced(ops.add, [ops.ZERO, *flags])


def _may_skip(source: Any) -> bool:
    """Whether an element can be there though the one before it is not."""
    if isinstance(source, GeneratorExpression):
        first, *others = source.node.generators
        return bool(first.ifs or others) or _may_skip(source.sources[0])
    if isinstance(source, (iterators.Enumerate, iterators.Zip, iterators.Pairwise, iterators.Accumulate)):
        return any(map(_may_skip, source.sources))
    return isinstance(source, iterators.PythonIterator) and not isinstance(
        source, (Cursor, iterators.SequenceIterator)
    )
