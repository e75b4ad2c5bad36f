"""Python's iterators. Each works out an element only when it is asked for it, and only once.

How far one has come lies in the path's store, so an iterator that paths have used differently is refused.
"""

from __future__ import annotations

import ast
import functools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from hls.compiler.frontend.reading.values import Mutable, Reader, Row, Symbolic, Unusable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError

END = object()  # in place of an element, once there are no more
NO_FILLER = object()
PARTLY_USED = Unusable(
    HlsError("how much of this iterator is used up depends on the data", hint="Make it a list first.")
)


@dataclass(frozen=True)
class Progress(Symbolic):
    count: int = 0
    held: tuple[Any, ...] = ()  # what it needs for its next element

    def __eq__(self, other: object) -> bool:
        same_count = isinstance(other, Progress) and self.count == other.count
        return same_count and list(map(id, self.held)) == list(map(id, other.held))  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return self.count

    def referents(self) -> Iterable[Any]:
        return self.held


ENDED = Progress(-1)


@dataclass(frozen=True)
class Indexed:
    """Elements that can be had by their position, as a loop that stays rolled needs them."""

    count: int | None  # the most that there are, or None for a stream
    item: Callable[[Any], Any]
    more: Callable[[Expr], Expr] | None = None  # whether there is one at this position, if the data decides
    skips: bool = False  # `item` may go on to the next iteration, for a filter


class PythonIterator(Mutable):
    description = "an iterator"
    way_out = "Make it a list first."
    keeps_its_place = False  # in the circuit, so each use gets the next element whatever position it asks for

    def __init__(self, reader: Reader, *sources: Any) -> None:
        super().__init__()
        self.name, self.sources = "iterator", sources
        reader.path.store[self] = Progress()

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        """The next element or END, and what to hold for the one after it."""
        raise NotImplementedError

    def _by_position(self, reader: Reader, sources: list[Indexed]) -> Indexed | None:
        return None

    def advance(self, reader: Reader) -> Any:
        progress = self.contents(reader)
        if progress is ENDED:
            return END
        element, held = self.step(reader, progress)
        reader.path.store[self] = ENDED if element is END else Progress(progress.count + 1, held)
        return element

    def next(self, reader: Reader, default: Any = NO_FILLER) -> Any:
        element = self.advance(reader)
        if element is END and default is NO_FILLER:
            raise HlsError("this iterator has no more elements", hint="Give next() a default.")
        return default if element is END else element

    def remaining(self, reader: Reader) -> Iterator[Any]:
        count = 0
        while (element := self.advance(reader)) is not END:
            reader.check_size(count := count + 1)
            yield element

    def summarised(self, reader: Reader, convert: Callable[[Any], Any], filler: Any) -> Iterator[Any]:
        """For sum, any and all: each element converted. `filler` stands for one that a filter leaves out."""
        return map(convert, self.remaining(reader))

    def indexed(self, reader: Reader) -> Indexed | None:
        """All its elements by position, if none has been taken and they can be had so."""
        sources = [source.indexed(reader) for source in self.sources]
        counted = [each for each in self.sources if not each.keeps_its_place]
        if self.contents(reader) != Progress() or None in sources or len(set(counted)) < len(counted):
            return None
        return None if any(source.skips for source in sources) else self._by_position(reader, sources)

    def give_up(self, reader: Reader) -> None:
        """Its elements have been taken by position."""
        reader.path.store[self] = PARTLY_USED
        for source in self.sources:
            source.give_up(reader)

    def referents(self) -> Iterable[Any]:
        return self.sources

    def items(self, reader: Reader) -> list[Any]:
        return list(self.remaining(reader))

    def length(self, reader: Reader) -> int:
        raise HlsError("an iterator has no length", hint=self.way_out)

    def get_item(self, reader: Reader, key: Any) -> Any:
        raise HlsError("an iterator cannot be indexed", hint=self.way_out)


class SequenceIterator(PythonIterator):
    """`iter(sequence)` or `reversed(sequence)`. It sees what is written to a list meanwhile."""

    def __init__(self, reader: Reader, sequence: Any, backwards: bool = False) -> None:
        super().__init__(reader)
        self.is_live = isinstance(sequence, Symbolic) and sequence.is_live
        self.is_live |= backwards and reader.is_number(sequence)  # reversed() indexes an intbv's bits
        if not self.is_live and not isinstance(sequence, range):
            sequence = tuple(reader.iterate(sequence))
        if backwards and not self.is_live:
            sequence, backwards = sequence[::-1], False
        self.sequence = sequence
        self.last = reader.length(sequence) - 1 if backwards else None

    def _position(self, reader: Reader, count: Any) -> Any:
        return count if self.last is None else reader.binary(ast.Sub, self.last, count)

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        if not self.is_live:
            return self.sequence[progress.count] if progress.count < len(self.sequence) else END, ()
        position = self._position(reader, progress.count)
        within = 0 <= position < reader.length(self.sequence)
        return reader.get_item(self.sequence, position) if within else END, ()

    def _by_position(self, reader: Reader, sources: list[Indexed]) -> Indexed | None:
        if self.is_live and self.last is None and (own := self.sequence.by_position(reader)):
            return own
        count = reader.length(self.sequence) if self.is_live else len(self.sequence)
        if self.last not in (None, count - 1):
            return None
        return Indexed(count, lambda index: reader.get_item(self.sequence, self._position(reader, index)))

    def referents(self) -> Iterable[Any]:
        return self.sequence if isinstance(self.sequence, tuple) else (self.sequence,)


class Enumerate(PythonIterator):
    def __init__(self, reader: Reader, source: Any, start: Any) -> None:
        super().__init__(reader, reader.iterator(source))
        self.start = start

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        element = self.sources[0].advance(reader)
        return END if element is END else Row(
            (reader.binary(ast.Add, self.start, progress.count), element)
        ), ()

    def _by_position(self, reader: Reader, sources: list[Indexed]) -> Indexed | None:
        (source,) = sources
        return replace(source, item=lambda n: Row((reader.binary(ast.Add, n, self.start), source.item(n))))


class Zip(PythonIterator):
    """`zip`, or `map` if it has a function."""

    def __init__(self, reader: Reader, sources: Iterable[Any], function: Any = None, strict: bool = False):
        super().__init__(reader, *map(reader.iterator, sources))
        self.function, self.strict = function, strict

    def joined(self, reader: Reader, elements: list[Any]) -> Any:
        if self.function is None:
            return Row(tuple(elements))
        return reader.element(reader.call(self.function, elements, {}))

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        elements: list[Any] = []
        for source in self.sources:
            if (element := source.advance(reader)) is END:
                if self.strict and (elements or any(s.advance(reader) is not END for s in self.sources[1:])):
                    raise HlsError("these have different lengths")
                return END, ()
            elements.append(element)
        return self.joined(reader, elements) if elements else END, ()

    def advance(self, reader: Reader) -> Any:
        # Asked again after its end, it would take further elements from its longer sources.
        if self.contents(reader) is ENDED and len(self.sources) > 1:
            reader.path.store[self] = Progress(1)
        return super().advance(reader)

    def _by_position(self, reader: Reader, sources: list[Indexed]) -> Indexed | None:
        """Only the last source may notice that an element is taken, so any may end first."""
        if len(sources) == 1:
            return replace(sources[0], item=lambda n: self.joined(reader, [sources[0].item(n)]))
        if any(source.count is None for source in sources):
            return None if self.strict else self._with_a_stream(reader, sources)
        counts, tests = (
            {source.count for source in sources},
            [source.more for source in sources if source.more],
        )
        plain = all(isinstance(source, SequenceIterator) for source in self.sources[:-1])
        if not counts or ((len(counts) > 1 or tests) and (self.strict or not plain)):
            return None
        count = min(filter(None, counts), default=0) if all(counts) else 0

        def more(index: Expr) -> Expr:
            return functools.reduce(
                ops.and_, [test(index) for test in tests], ops.lt(index, ops.const(count))
            )

        return Indexed(
            count, lambda n: self.joined(reader, [s.item(n) for s in sources]), more if tests else None
        )

    def _with_a_stream(self, reader: Reader, sources: list[Indexed]) -> Indexed:
        """The first drives the loop. Each of the others is asked in its turn, and may end it."""

        def item(index: Any) -> Any:
            elements = [sources[0].item(index)]
            for source in sources[1:]:
                if source.count is not None:
                    reader.finish_unless(ops.lt(reader.number(index).expr, ops.const(source.count)))
                if source.more:
                    reader.finish_unless(source.more(reader.number(index).expr))
                elements.append(source.item(index))
            return self.joined(reader, elements)

        return replace(sources[0], item=item)

    def referents(self) -> Iterable[Any]:
        return (*self.sources, self.function)


class Chain(PythonIterator):
    def __init__(self, reader: Reader, *parts: Any) -> None:
        super().__init__(reader, SequenceIterator(reader, Row(parts)))

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        held = progress.held
        while not held or (element := held[0].advance(reader)) is END:
            if (part := self.sources[0].advance(reader)) is END:
                return END, ()
            held = (reader.iterator(part),)
        return element, held


class _Remembering(PythonIterator):
    """In a kept loop, it carries one number from each element to the next."""

    def _remembering(self, reader: Reader, indexed: Indexed) -> Indexed | None:
        if not reader.findings.is_streaming:
            return None
        reader.path.store |= {(self, "started"): False, (self, "before"): 0}
        return indexed

    def _remember(self, reader: Reader, new: Callable[[Expr, Any], Any]) -> tuple[Expr, Any]:
        """Gives whether there has been an element before, and what was remembered of it."""
        started, before = reader.truth(reader.path.store[self, "started"]), reader.path.store[self, "before"]
        value = new(started, reader.usable(before))
        reader.path.store |= {(self, "started"): True, (self, "before"): value}
        return started, before


class Pairwise(_Remembering):
    def __init__(self, reader: Reader, source: Any, /) -> None:
        super().__init__(reader, reader.iterator(source))

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        first = progress.held[0] if progress.held else self.sources[0].advance(reader)
        second = END if first is END else self.sources[0].advance(reader)
        return END if second is END else Row((first, second)), (second,)

    def _by_position(self, reader: Reader, sources: list[Indexed]) -> Indexed | None:
        def item(index: Any) -> Any:
            second = sources[0].item(index)
            started, first = self._remember(reader, lambda started, before: second)
            reader.branch(started, lambda: None, lambda: reader.jump(reader.loops[-1].continued))
            return Row((first, second))

        return self._remembering(reader, replace(sources[0], item=item, skips=True))


class Accumulate(_Remembering):
    def __init__(self, reader: Reader, iterable: Any, func: Any = None, *, initial: Any = None) -> None:
        super().__init__(reader, reader.iterator(iterable))
        self.function, self.initial = func, initial

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        if not progress.count and self.initial is not None:
            return self.initial, (self.initial,)
        total = self.sources[0].advance(reader)
        if total is not END and progress.held:
            total = self.combined(reader, progress.held[0], total)
        return total, (total,)

    def combined(self, reader: Reader, *pair: Any) -> Any:
        return reader.call(self.function, [*pair], {}) if self.function else reader.binary(ast.Add, *pair)

    def _by_position(self, reader: Reader, sources: list[Indexed]) -> Indexed | None:
        def item(index: Any) -> Any:
            element = sources[0].item(index)

            def total(started: Expr, before: Any) -> Any:
                return reader.branch(started, lambda: self.combined(reader, before, element), lambda: element)

            self._remember(reader, total)
            return reader.path.store[self, "before"]

        return None if self.initial is not None else self._remembering(reader, replace(sources[0], item=item))

    def referents(self) -> Iterable[Any]:
        return (*self.sources, self.function, self.initial)


class GeneratorExpression(PythonIterator):
    """Its first iterable is worked out when it is made. All else is read as late as Python runs it."""

    def __init__(self, reader: Reader, node: ast.GeneratorExp | ast.ListComp) -> None:
        super().__init__(reader, reader.iterator(reader.visit(node.generators[0].iter)))
        self.node, self.scope = node, reader.comprehension_scope(node)
        self._summary: tuple[Callable[[Any], Any], Any] = (reader.element, NO_FILLER)

    @contextmanager
    def _inside(self, reader: Reader) -> Iterator[None]:
        outer, reader.scope = reader.scope, self.scope
        try:
            yield
        finally:
            reader.scope = outer

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        loops, clauses = list(progress.held or self.sources), self.node.generators
        convert, filler = self._summary
        with self._inside(reader):
            while loops:
                if (item := loops[-1].advance(reader)) is END:
                    loops.pop()
                    continue
                reader.count_step()
                clause, innermost = clauses[len(loops) - 1], len(loops) == len(clauses)
                reader.assign(clause.target, item)
                kept = reader.passes_filters(clause.ifs, may_vary=innermost and filler is not NO_FILLER)
                if kept.is_const and not kept.detail:
                    continue
                if not innermost:
                    loops.append(reader.iterator(reader.visit(clauses[len(loops)].iter)))
                    continue
                element = reader.branch(kept, lambda: convert(reader.visit(self.node.elt)), lambda: filler)
                return reader.usable(element), tuple(loops)
        reader.leave_comprehension(self.scope)
        return END, ()

    def summarised(self, reader: Reader, convert: Callable[[Any], Any], filler: Any) -> Iterator[Any]:
        usual, self._summary = self._summary, (convert, filler)
        try:
            yield from self.remaining(reader)
        finally:
            self._summary = usual

    def _by_position(self, reader: Reader, sources: list[Indexed]) -> Indexed | None:
        clause, *others = self.node.generators
        if others:
            return None

        def item(index: Any) -> Any:
            with self._inside(reader):
                reader.assign(clause.target, sources[0].item(index))
                kept = reader.passes_filters(clause.ifs, may_vary=True)
                reader.branch(kept, lambda: None, lambda: reader.jump(reader.loops[-1].continued))
                return reader.visit(self.node.elt)

        return replace(sources[0], item=item, skips=bool(clause.ifs))
