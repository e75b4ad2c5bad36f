"""`collections.deque` with a `maxlen`: a shift register if it is short, and a ring in RAM if it is long.

Its elements lie at the right end of `maxlen` places, so a full one needs no count.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels.memories import FEWEST_COPIED, Elements, RamArray
from hls.compiler.frontend.reading.iterators import Indexed
from hls.compiler.frontend.reading.values import Intrinsic, LengthVaries, Mutable, Num, Reader, Row, reachable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import Range
from hls.support.errors import HlsError

METHODS = ("append", "appendleft", "pop", "popleft", "clear", "extend")


def make_deque(reader: Reader, iterable: Any = (), maxlen: Any = None) -> Deque:
    if maxlen is None or (most := reader.constant(maxlen, "maxlen")) < 1:
        raise HlsError("a deque needs a maxlen of 1 or more", hint="Write deque([0] * 8, maxlen=8).")
    reader.findings.note_streaming()
    if not isinstance(iterable, Elements):
        values = Row(tuple(reader.iterate(iterable))) if reader.table_length(iterable) is None else iterable
        iterable = Elements(reader.length(values), partial(reader.get_item, values))
    count, skipped = min(iterable.count, most), max(0, iterable.count - most)
    first = Elements(count, lambda n: iterable.item(reader.binary(ast.Add, n, skipped)))
    is_ring = most >= FEWEST_COPIED and reader.location not in reader.plan.shift_registers
    return (_Ring if is_ring else _ShiftRegister)(reader, most, first)


class Deque(Mutable):
    """Its contents are its count, and then what its kind needs."""

    description = "a deque"
    is_live = True

    def __init__(self, maxlen: int) -> None:
        super().__init__()
        self.name, self.maxlen = "deque", maxlen

    def at(self, reader: Reader, place: Expr) -> Any:
        raise NotImplementedError

    def put(self, reader: Reader, place: Expr, value: Num) -> None:
        raise NotImplementedError

    def shift(self, reader: Reader, by: int) -> None:
        """Place p gets what place p + `by` had. The place that is left over has any value."""
        raise NotImplementedError

    def count(self, reader: Reader) -> Expr:
        return reader.number(self.contents(reader).elements[0]).expr

    def _set(self, reader: Reader, count: Expr | None = None, rest: tuple[Any, ...] | None = None) -> None:
        running = reachable(reader.iterating, {})
        if self in reader.iterating or any(getattr(each, "sequence", None) is self for each in running):
            raise HlsError(
                "Python raises if a deque changes in a loop over it", hint="Loop over list(...) of it."
            )
        old, *others = self.contents(reader).elements
        new = (
            old
            if count is None
            else reader.hold("count", reader.result(ops.assume(count, Range(0, self.maxlen))))
        )
        self.replace(reader, Row((new, *(others if rest is None else rest))))

    def _place(self, reader: Reader, key: Any) -> Expr:
        index, count = reader.integer(key, "an index"), self.count(reader)
        if count.is_const and count.detail:
            return ops.add(reader.position(key, count.detail), ops.const(self.maxlen - count.detail))
        from_end = ops.mux(ops.lt(index, ops.ZERO), index, ops.sub(index, count))
        reader.fault_if(ops.or_(ops.le(count, index), ops.lt(index, ops.neg(count))), "an index out of range")
        return ops.assume(ops.add(from_end, ops.const(self.maxlen)), Range.below(self.maxlen))

    def size(self, reader: Reader) -> Any:
        return reader.result(self.count(reader))

    def length(self, reader: Reader) -> int:
        if not (count := self.count(reader)).is_const:
            raise LengthVaries("the length of this deque depends on the data, and here it must be a constant")
        return count.detail

    def items(self, reader: Reader) -> list[Any]:
        return [self.get_item(reader, index) for index in range(self.length(reader))]

    def by_position(self, reader: Reader) -> Indexed:
        count = self.count(reader)
        if count.is_const:
            return Indexed(count.detail, partial(self.get_item, reader))

        def item(index: Any) -> Any:
            place = ops.add(ops.sub(reader.number(index).expr, count), ops.const(self.maxlen))
            return self.at(reader, ops.assume(place, Range.below(self.maxlen)))

        return Indexed(count.range.hi, item, more=lambda index: ops.lt(index, count))

    def get_item(self, reader: Reader, key: Any) -> Any:
        return self.at(reader, self._place(reader, key))

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        self.put(reader, self._place(reader, key), reader.number(value))

    def get_attribute(self, reader: Reader, name: str) -> Any:
        if name == "maxlen":
            return self.maxlen
        return (
            Intrinsic(partial(getattr(self, f"_{name}"), reader), self)
            if name in METHODS
            else super().get_attribute(reader, name)
        )

    def _grow(self, reader: Reader) -> None:
        count = self.count(reader)
        self._set(reader, ops.mux(ops.eq(count, ops.const(self.maxlen)), count, ops.add(count, ops.ONE)))

    def _append(self, reader: Reader, value: Any, /) -> None:
        number = reader.number(value)
        self.shift(reader, 1)
        self.put(reader, ops.const(self.maxlen - 1), number)
        self._grow(reader)

    def _appendleft(self, reader: Reader, value: Any, /) -> None:
        number = reader.number(value)
        reader.branch(
            ops.eq(self.count(reader), ops.const(self.maxlen)), lambda: self.shift(reader, -1), lambda: None
        )
        self._grow(reader)
        place = ops.sub(ops.const(self.maxlen), self.count(reader))
        self.put(reader, ops.assume(place, Range.below(self.maxlen)), number)

    def _pop(self, reader: Reader) -> Any:
        value = self.get_item(reader, -1)
        self.shift(reader, -1)
        self._set(reader, ops.sub(self.count(reader), ops.ONE))
        return value

    def _popleft(self, reader: Reader) -> Any:
        value = self.get_item(reader, 0)
        self._set(reader, ops.sub(self.count(reader), ops.ONE))
        return value

    def _clear(self, reader: Reader) -> None:
        self._set(reader, ops.ZERO)

    def _extend(self, reader: Reader, values: Any, /) -> None:
        for value in reader.iterate(values) if values is self else reader.live_items(values):
            self._append(reader, value)


class _ShiftRegister(Deque):
    def __init__(self, reader: Reader, maxlen: int, first: Elements) -> None:
        super().__init__(maxlen)
        values = [reader.number(first.item(n)) for n in range(first.count)]
        reader.path.store[self] = Row((first.count, *(values[:1] or [0]) * (maxlen - first.count), *values))

    def _words(self, reader: Reader) -> list[Any]:
        return list(self.contents(reader).elements[1:])

    def at(self, reader: Reader, place: Expr) -> Any:
        return reader.select(place, self._words(reader))

    def put(self, reader: Reader, place: Expr, value: Num) -> None:
        words = self._words(reader)
        if self.count(reader) is ops.ZERO:  # none of them has a meaning yet, so none needs a type of its own
            words = [value] * self.maxlen
        reader.replace_element(words, Num(place), value)
        self._set(reader, rest=tuple(words))

    def shift(self, reader: Reader, by: int) -> None:
        words = self._words(reader)
        self._set(reader, rest=(*words[1:], words[-1]) if by > 0 else (words[0], *words[:-1]))

    def summarised(self, reader: Reader, convert: Callable[[Any], Any], filler: Any) -> Iterator[Any]:
        """All places side by side, whether or not they hold an element."""
        for place, word in enumerate(self._words(reader)):
            is_held = ops.le(ops.const(self.maxlen - place), self.count(reader))
            yield reader.branch(is_held, partial(convert, word), lambda: filler)


class _Ring(Deque):
    def __init__(self, reader: Reader, maxlen: int, first: Elements) -> None:
        super().__init__(maxlen)
        self.ring = RamArray.make(reader, "deque", [Range.below(maxlen).full.size], None, must_be_ram=True)
        reader.path.store[self] = Row((first.count, 0))
        reader.findings.rings.append(self.ring.words.array)
        if first.count:
            self.ring.fill(reader, first, range(maxlen - first.count, maxlen))
        else:
            reader.path.store[self.ring.words] = 0

    def referents(self) -> tuple[Any, ...]:
        return (self.ring,)

    def _wrapped(self, reader: Reader, offset: Expr) -> Expr:
        start = reader.number(self.contents(reader).elements[1]).expr
        return ops.wrap(ops.add(start, offset), Range.below(self.ring.shape[0]))

    def at(self, reader: Reader, place: Expr) -> Any:
        return self.ring.words.load(reader, self._wrapped(reader, place))

    def put(self, reader: Reader, place: Expr, value: Num) -> None:
        self.ring.words.array.name = self.name
        self.ring.words.store(reader, self._wrapped(reader, place), value)

    def shift(self, reader: Reader, by: int) -> None:
        self._set(reader, rest=(reader.hold("start", reader.result(self._wrapped(reader, ops.const(by)))),))
