"""A kernel as its own model: the function, called for each beat or for each packet."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from hls.lang.fixed import FixedType, as_fixed
from hls.lang.framing import Framing
from hls.lang.kernel import Kernel
from hls.lang.numbers import MemoryType, StreamType, shape_of
from hls.lang.values import State, TypedList, raw_range


class OpenPacket(BaseException):
    """The beats have run out within a call. The circuit waits there, whatever the function would catch."""


@dataclass
class Call:
    """Its beats are the rows from `start` to just before `stop`."""

    arguments: list[Any] | None  # None if its packet ended early
    start: int
    stop: int
    reached: int  # the last row that it has taken so far
    is_whole: bool = True


def _values(declared: Any, column: np.ndarray) -> list[Any]:
    """A value of the type for each row, as Python's own numbers."""
    scalar, shape = shape_of(declared)
    column = column.reshape(len(column), *shape)
    if isinstance(scalar, FixedType):
        return np.frompyfunc(scalar.from_raw, 1, 1)(column.astype(object)).tolist()
    return (
        column.astype(bool) if scalar is bool else column.astype(np.int64) if column.dtype == bool else column
    ).tolist()


def calls_of(kernel: Kernel, columns: Mapping[str, np.ndarray], last: np.ndarray) -> Iterator[Call]:
    """`columns` has the field of each argument."""
    kinds, framing = kernel.arguments, Framing(kernel.arguments)
    plain = {
        name: _values(getattr(kind, "element", kind) if isinstance(kind, StreamType) else kind, columns[name])
        for name, kind in kinds.items()
        if name not in framing.memories
    }
    stream = next((name for name, kind in kinds.items() if isinstance(kind, StreamType)), None)
    if not (stream or framing.memories):
        for row, arguments in enumerate(zip(*plain.values(), strict=True)):
            yield Call(list(arguments), row, row + 1, row)
        return
    start, ends = 0, np.flatnonzero(last) + 1
    while start < len(last):
        closing = np.searchsorted(ends, start, side="right")
        stop = int(ends[closing]) if closing < len(ends) else len(last) + 1
        stop = stop if stream else min(stop, start + framing.beats)
        call = Call(
            None, start, min(stop, len(last)), start if stream else stop - 1, is_whole=stop <= len(last)
        )
        if stream or (call.is_whole and stop == start + framing.beats):
            given = {name: values[start] for name, values in plain.items()}
            given |= {stream: _beats(call, plain[stream])} if stream else {}
            for name, span in framing.memories.items():
                given[name] = _memory(kinds[name], name, columns[name][start:stop][span])
            call.arguments = [given[name] for name in kinds]
        yield call
        start = stop


def _beats(call: Call, values: list[Any]) -> Iterator[Any]:
    for call.reached in range(call.start, call.stop):
        yield values[call.reached]
    if not call.is_whole:
        raise OpenPacket


def _memory(declared: MemoryType, name: str, words: np.ndarray) -> TypedList:
    """A field that Memories share is wider than some of them, and each takes the bits of its own type."""
    limits = raw_range(shape_of(declared)[0])
    if int(words.min()) not in limits or int(words.max()) not in limits:
        words = np.array([limits.full.wrap(word) for word in words.tolist()], dtype=object)
    return TypedList(_values(declared, words[np.newaxis])[0], declared, name)


def flattened(value: Any) -> Iterator[Any]:
    if hasattr(value, "__len__") and not isinstance(value, int):  # a flag has a length
        for element in value:
            yield from flattened(element)
    else:
        yield value


def raw_lanes(value: Any, fractions: list[int]) -> list[int]:
    numbers = list(flattened(value))
    if not any(fractions) and set(map(type, numbers)) == {int} and len(numbers) == len(fractions):
        return numbers
    return [
        n.raw << fraction - n.fraction for n, fraction in zip(map(as_fixed, numbers), fractions, strict=True)
    ]


@contextmanager
def from_reset(states: list[State]) -> Iterator[None]:
    """The user's own calls of the function go on afterwards from where they were."""
    saved = [state.saved() for state in states]
    for state in states:
        state.reset()
    try:
        yield
    finally:
        for state, value in zip(states, saved, strict=True):
            state.restore(value)
