"""Loops over elements whose number depends on the data.

An iterator cannot be asked for its next element then, since whether it has one differs from path to path.
Instead, the body is read for each element that there may be, under the condition that it is there.
"""

import ast
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels.deques import Deque
from hls.compiler.frontend.kernels.generators import GeneratorCall
from hls.compiler.frontend.kernels.lists.filled import MOST_PLACES, Filled
from hls.compiler.frontend.kernels.lists.ram_list import RamList
from hls.compiler.frontend.kernels.lists.slices import RamSlice, SliceReader
from hls.compiler.frontend.kernels.loop_builder import LoopForm
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.reading import iterators
from hls.compiler.frontend.reading.iterators import END, PARTLY_USED, Indexed, Progress, PythonIterator
from hls.compiler.frontend.reading.library import Span
from hls.compiler.frontend.reading.lists import Choice, ListObject
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.statements import LoopExits
from hls.compiler.frontend.reading.values import LengthVaries, Mutable, Num, Reader, Row, reachable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import Range
from hls.support.errors import HlsError

Body = Callable[[Any], None]
Stop = Callable[[], None]


class Cursor(PythonIterator):
    """`iter` or `reversed` of a sequence whose length depends on the data."""

    def __init__(self, reader: Reader, sequence: Any, backwards: bool = False) -> None:
        super().__init__(reader)
        self.sequence, self.first_size = sequence, reader.size(sequence) if backwards else None

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        raise LengthVaries("the number of these elements depends on the data", hint=self.way_out)

    def referents(self) -> Iterable[Any]:
        return (self.sequence,)

    def _by_position(self, reader: Reader, sources: list[Indexed]) -> Indexed | None:
        forwards = reader.by_position(self.sequence)
        if self.first_size is None or not forwards:
            return forwards
        last, within = ops.sub(self.first_size, ops.ONE), Range.below(max(1, forwards.count))
        return Indexed(
            forwards.count,
            lambda n: forwards.item(Num(ops.assume(ops.sub(last, reader.number(n).expr), within))),
            lambda n: ops.le(n, last),
        )


class IterationReader(SliceReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._rolled_over: list[Any] = []  # what the kept loops round the statement being read go over
        self.functions[reversed] = partial(_reversed, self.functions[reversed])

    def has_varying_size(self, value: Any) -> bool:
        if isinstance(value, (Deque, RamSlice, RamList)):
            return not self.size(value).is_const
        return isinstance(value, Span) or self.is_filled(value)

    def iterator(self, value: Any) -> PythonIterator:
        return (
            Cursor(self, value)
            if self.is_filled(value) or isinstance(value, RamList)
            else super().iterator(value)
        )

    # Loops that stay rolled

    def by_position(self, source: Any) -> Indexed | None:
        if not self.is_filled(source):
            try:
                return super().by_position(source)
            except LengthVaries:
                return None
        count = self.size(source)
        if not self.findings.is_streaming or (self._in_library and count.range.hi <= 16):
            return None

        def item(n: Any) -> Any:
            return self.usable(self.filled(source).at(self, self.number(n).expr))

        return Indexed(count.range.hi, item, lambda n: ops.lt(n, count))

    def _holds_rams(self, source: Any) -> bool:
        return not self.is_filled(source) and super()._holds_rams(source)

    def _for_form(self, node: ast.For, source: Any, elements: Indexed) -> LoopForm:
        form = super()._for_form(node, source, elements)
        body = form.body

        def watched(index: Expr) -> None:
            self._rolled_over.append(source)
            try:
                body(index)
            finally:
                self._rolled_over.pop()

        form.body = watched
        return form

    def passed_on(self, changed: Mutable, contents: Any) -> dict[Mutable, Any]:
        if self._rolled_over and type(changed) in (ListObject, RamList):
            is_walked = any(
                each is changed or (isinstance(each, Mutable) and each in changed.rivals)
                for each in reachable(self._rolled_over, {})
            )
            if is_walked and (
                type(changed) is RamList or self.size(changed).core is not self.size(contents).core
            ):
                raise HlsError(
                    f"the length of '{changed.name}' changes in a rolled loop over it",
                    hint="Loop over a copy.",
                )
        return super().passed_on(changed, contents)

    # Loops that are unrolled

    def unroll_for(self, node: ast.For, source: Any) -> None:
        if self.is_filled(source):
            return self._for_each(node, source)
        self.either_way(partial(super().unroll_for, node, source), partial(self._for_each, node, source))

    def _for_each(self, node: ast.For, source: Any) -> None:
        exits, waiting, around = LoopExits(), self.waiting, (self.scope, self.loops, self.location)

        def body(value: Any) -> None:
            inner, before, exits.continued = (self.scope, self.loops, self.location), self.waiting, []
            self.scope, self.loops = around[0], [*around[1], exits]
            try:
                self.assign(node.target, value)
                ends = self.attempt(lambda: self.execute(node.body))
            finally:
                self.scope, self.loops, self.location = inner
            self.arrive(exits.continued, ends, [], before)

        def whole() -> None:
            self.each_element(source, body)
            self.execute(node.orelse)

        ends = self.attempt(whole)
        self.arrive(exits.broke, ends, [], waiting)

    def each_element(self, source: Any, body: Body) -> None:
        finished, waiting = list[Path](), self.waiting
        self.iterating.append(source)
        try:
            ends = self.attempt(lambda: self._drive(source, body, lambda: self.jump(finished)))
        finally:
            self.iterating.pop()
        self.arrive(finished, ends, [], waiting)

    def _drive(self, source: Any, body: Body, stop: Stop) -> None:
        """`stop` leaves the path at the end of the loop."""
        source = self.iterator(source)
        if isinstance(source, GeneratorCall):
            return source.run(self, body, lambda: None)
        if source.keeps_its_place:
            raise HlsError("the length of a packet has no bound", hint=source.way_out)
        if self.has_places(source):
            return self._drive_sequence(source, body, stop)
        progress = source.contents(self)
        if progress != Progress():
            for element in source.remaining(self):
                body(element)
            return None
        self.path.store[source] = PARTLY_USED
        self._driver(source)(source, body, stop)

    def _driver(self, source: PythonIterator) -> Callable[[Any, Body, Stop], None]:
        drivers: dict[type, Callable[[Any, Body, Stop], None]] = {
            iterators.GeneratorExpression: self._drive_comprehension,
            iterators.Enumerate: self._drive_enumerate,
            iterators.Zip: self._drive_zip,
            iterators.Chain: lambda chain, body, stop: self._drive(
                chain.sources[0], lambda part: self.each_element(part, body), stop
            ),
            iterators.Pairwise: self._drive_remembering,
            iterators.Accumulate: self._drive_remembering,
        }
        if type(source) not in drivers:
            raise HlsError("this iterator takes only a constant number of elements", hint=source.way_out)
        return drivers[type(source)]

    @staticmethod
    def has_places(source: Any) -> bool:
        return isinstance(source, (Cursor, iterators.SequenceIterator))

    def _taken(self, source: Any) -> int | None:
        """How many elements have been, or None if it has ended. It cannot be used again."""
        progress = source.contents(self)
        if progress.held and progress.held[0] is not self.path.store.get(source.sequence):
            raise HlsError("this list has changed since its iterator may have ended", hint=source.way_out)
        self.path.store[source] = PARTLY_USED
        return None if progress is iterators.ENDED else progress.count

    def element_or(self, source: Any, n: Expr, missing: Callable[[], Any]) -> Any:
        """The nth element that an iterator over a sequence gives."""
        sequence, size, last = (
            source.sequence,
            getattr(source, "first_size", None),
            getattr(source, "last", None),
        )
        size = size if last is None else ops.const(last + 1)
        position = n if size is None else ops.sub(ops.sub(size, ops.ONE), n)
        if isinstance(sequence, Span) and size is None:
            there = sequence.includes(sequence.at(n))
        else:
            there = ops.and_(ops.le(ops.ZERO, position), ops.lt(position, self.size(sequence)))

        def element() -> Any:
            if isinstance(sequence, Span):
                return sequence.by_position(self).item(Num(position))
            most = self.size(sequence).range.hi
            if not most:
                return missing()
            place = ops.assume(position, Range.below(most))
            if isinstance(sequence, RamSlice):
                return sequence.word(self, Num(place))
            if self.is_filled(sequence) and not isinstance(sequence, Choice):
                return self.usable(self.lift(self.filled(sequence).at(self, place)))
            return self.get_item(sequence, self.result(place))

        return self.branch(there, element, missing)

    def _drive_sequence(self, source: Any, body: Body, stop: Stop) -> None:
        if (first := self._taken(source)) is None:
            return
        most = self.size(source.sequence).range.hi
        if self.has_varying_size(source.sequence) and most > 4 * MOST_PLACES:
            raise HlsError(f"this would unroll into {most:,} elements", hint="Use it in a for statement.")
        for n in range(first, most + MOST_PLACES):
            self.count_step()
            if isinstance(source.sequence, Span) and n >= most:
                return
            body(self.element_or(source, ops.const(n), stop))
        raise HlsError("this loop makes its own list longer, and may never end", hint="Bound it with len().")

    def _drive_comprehension(self, source: iterators.GeneratorExpression, body: Body, stop: Stop) -> None:
        outer = self.scope

        def within(scope: Any, read: Callable[[], Any]) -> Any:
            before, self.scope = self.scope, scope
            try:
                return read()
            finally:
                self.scope = before

        def clause(depth: int, item: Any) -> None:
            this, *later = source.node.generators[depth:]

            def kept() -> None:
                if later:
                    return self.each_element(self.visit(later[0].iter), partial(clause, depth + 1))
                within(outer, partial(body, self.visit(source.node.elt)))

            def read() -> None:
                self.assign(this.target, item)
                self.branch(self.passes_filters(this.ifs, may_vary=True), kept, lambda: None)

            within(source.scope, read)

        self.each_element(source.sources[0], partial(clause, 0))
        self.leave_comprehension(source.scope)

    def _counted(self, source: PythonIterator, body: Callable[[Expr, Any], None]) -> Expr:
        """Goes over its first source. Gives the number of elements."""
        key = (source, "count")
        self.path.store[key] = 0

        def count(element: Any) -> None:
            n = self.number(self.path.store[key]).expr
            self.path.store[key] = Num(ops.add(n, ops.ONE))
            body(n, element)

        self.each_element(source.sources[0], count)
        return self.number(self.path.store.pop(key)).expr

    def _drive_enumerate(self, source: iterators.Enumerate, body: Body, stop: Stop) -> None:
        self._counted(source, lambda n, x: body(Row((self.binary(ast.Add, self.result(n), source.start), x))))

    def _drive_zip(self, source: iterators.Zip, body: Body, stop: Stop) -> None:
        if not source.sources:
            return
        others = source.sources[1:]
        taken = {other: self._taken(other) for other in others if self.has_places(other)}
        uneven = partial(self.fault_if, ops.ONE, "zip() of different lengths")
        missing = uneven if source.strict else stop

        def nth(other: Any, n: Expr, missing: Callable[[], Any]) -> Any:
            if other in taken:
                first = taken[other]
                return (
                    missing()
                    if first is None
                    else self.element_or(other, ops.add(n, ops.const(first)), missing)
                )
            return missing() if (element := other.advance(self)) is END else element

        def join(n: Expr, first: Any) -> None:
            body(source.joined(self, [first, *(nth(other, n, missing) for other in others)]))

        count = self._counted(source, join)
        for other in others if source.strict else ():
            if other not in taken:
                raise HlsError("a strict zip() of this needs lists", hint=source.way_out)
            more = ops.lt(ops.add(count, ops.const(taken[other] or 0)), self.size(other.sequence))
            self.fault_if(ops.ZERO if taken[other] is None else more, "zip() of different lengths")

    def _drive_remembering(self, source: Any, body: Body, stop: Stop) -> None:
        key, initial = (source, "before"), getattr(source, "initial", None)
        self.path.store[key] = Row(() if initial is None else (initial,))
        if initial is not None:
            body(initial)

        def take(element: Any) -> None:
            before: Filled = self.filled(self.usable(self.path.store[key]))
            if isinstance(source, iterators.Pairwise):
                self.path.store[key] = Row((element,))
                return self.branch(
                    before.holds(0), lambda: body(Row((before.places[0], element))), lambda: None
                )
            total = self.branch(
                before.holds(0), lambda: source.combined(self, before.places[0], element), lambda: element
            )
            self.path.store[key] = Row((total,))
            body(total)

        self.each_element(source.sources[0], take)
        del self.path.store[key]


def _reversed(usual: Callable[..., Any], reader: IterationReader, values: Any, /) -> Any:
    has_unit_step = isinstance(values, Span) and values.step.is_const and abs(values.step.detail) == 1
    if reader.has_varying_size(values) and not has_unit_step:
        return Cursor(reader, values, backwards=True)
    return usual(reader, values)
