"""A kernel as its own model: the function, called for each beat or for each packet."""

import enum
import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.plan import Findings
from hls.lang.array_operators import as_argument
from hls.lang.checked_python import EndlessLoop, Iterations
from hls.lang.fixed import FixedType, FixedValue, as_fixed
from hls.lang.framing import Framing, packet_ends
from hls.lang.kernel import Kernel
from hls.lang.numbers import StreamType, shape_of
from hls.lang.records import NONE_IN_RESULT, fields_of, is_record
from hls.lang.values import State, TypedList
from hls.support.errors import HlsError

FAULT = object()  # in place of a value, where Python raised


class OpenPacket(BaseException):
    """The beats have run out within a call. The circuit waits there, whatever the function would catch."""


@dataclass
class Call:
    """Its beats are the rows from `start` to just before `stop`."""

    arguments: list[Any] | None  # None if its packet ended early
    start: int
    stop: int
    reached: int  # the last row that it has taken so far
    is_whole: bool = True  # or its packet is still open
    has_ended: bool = False  # the function has returned
    iterations: Iterations = field(default_factory=Iterations)


def _values(declared: Any, column: np.ndarray) -> list[Any]:
    """A value of the type for each row, as Python's own numbers."""
    scalar, shape = shape_of(declared)
    column = column.reshape(len(column), *shape)
    if isinstance(scalar, FixedType):
        return np.frompyfunc(scalar.from_raw, 1, 1)(column.astype(object)).tolist()
    if scalar is bool or column.dtype == bool:
        column = column.astype(bool if scalar is bool else np.int64)
    return column.tolist()


def calls_of(kernel: Kernel, columns: Mapping[str, np.ndarray], last: np.ndarray) -> Iterator[Call]:
    """`columns` has the field of each argument."""
    kinds, framing = kernel.arguments, Framing(kernel.arguments)
    stream = next((name for name, kind in kinds.items() if isinstance(kind, StreamType)), None)
    plain = {
        name: list(map(as_argument, _values(kind.element if name == stream else kind, columns[name])))
        for name, kind in kinds.items()
        if name not in framing.memories
    }
    if not (stream or framing.memories):
        for row, arguments in enumerate(zip(*plain.values(), strict=True)):
            yield Call(list(arguments), row, row + 1, row)
        return
    if framing.memories and (misfit := framing.misfit(words := columns[next(iter(framing.memories))], last)):
        row, name = misfit
        message = f"beat {row} of its input holds {words[row]}, and belongs to '{name}', a {kinds[name]}"
        raise HlsError(message, kernel.location)
    start = 0
    for stop in (packet_ends(last) if stream else framing.call_ends(last)).tolist():
        is_full = not stream and stop - start == framing.beats
        call = Call(None, start, stop, start if stream else stop - 1, is_full or bool(last[stop - 1]))
        if stream or is_full:
            given = {name: values[start] for name, values in plain.items()}
            given |= {stream: _beats(call, plain[stream])} if stream else {}
            for name, span in framing.memories.items():
                (rows,) = _values(kinds[name], columns[name][np.newaxis, start:stop][:, span])
                given[name] = TypedList(rows, kinds[name], name)
            call.arguments = [given[name] for name in kinds]
        yield call
        start = stop


def _beats(call: Call, values: list[Any]) -> Iterator[Any]:
    for row in range(call.start, call.stop):
        call.reached = row
        yield values[row]
    if not call.is_whole:
        raise OpenPacket


def results_of(
    kernel: Kernel, findings: Findings, call: Call, most_passes: float, most_steps: float = math.inf
) -> Iterator[Any]:
    """What the call returns or yields. A result, and a fault, come once all of the packet has been taken."""
    python, value = kernel.python, FAULT
    try:
        if call.arguments is not None:
            value = kernel.converted_result(python(call.arguments, most_passes, most_steps))
        may_hold_none = any(reason == NONE_IN_RESULT for _, reason in findings.faults)
        if may_hold_none and value is not None:
            value = (_whole(each) for each in value) if inspect.isgenerator(value) else _whole(value)
        if inspect.isgenerator(value):
            yield from value
            value, call.has_ended = None, True
    except OpenPacket:
        return
    except EndlessLoop:
        raise
    except Exception as error:
        if not (findings.faults and python.is_fault(error)):
            raise
        value = FAULT
    finally:
        if call.arguments is not None:
            call.iterations = python.iterations
    if value is not None and call.is_whole:
        call.reached = call.stop - 1
        yield value


def _whole(value: Any) -> Any:
    if any(part is None for part in flattened(value)):
        raise ValueError(NONE_IN_RESULT)
    return value


@dataclass
class Sent:
    """The beats that calls have given, in a list for each thing that is known of them."""

    encode: Callable[[Any], list[list[int]]]
    closes_packets: bool  # or `last` is handed on
    looks_ahead: bool  # the circuit holds a beat until it knows whether it is the last
    lanes: list[list[int]] = field(default_factory=list)
    firsts: list[int] = field(default_factory=list)  # the first row of its call
    causes: list[int] = field(default_factory=list)  # the last row that had been taken
    faults: list[bool] = field(default_factory=list)
    lasts: list[bool] = field(default_factory=list)

    def add(self, call: Call, values: Iterator[Any], last: bool) -> None:
        start = len(self.lanes)
        for value in values:
            self.lanes += (made := self.encode(value))
            self.causes += [call.reached] * len(made)
            self.faults += [value is FAULT] * len(made)
        if not call.is_whole and self.looks_ahead and len(self.lanes) > start:
            del self.lanes[-1], self.causes[-1], self.faults[-1]
        if count := len(self.lanes) - start:
            has_ended = call.is_whole or (call.has_ended and not self.looks_ahead)
            self.firsts += [call.start] * count
            self.lasts += [False] * (count - 1) + [has_ended and (self.closes_packets or last)]


class Encoder:
    """From what a call gives to the lanes of its beats. `fractions` are of those that are no Memory."""

    def __init__(self, findings: Findings, fractions: list[int]) -> None:
        self.streamed, self.fractions = findings.streamed, fractions
        beats = sum(words for words, _ in self.streamed.values()) or 1
        self.nothing = [[0] * (len(fractions) + bool(self.streamed))] * beats

    def __call__(self, value: Any) -> list[list[int]]:
        if value is FAULT:
            return self.nothing
        if not self.streamed:
            return [raw_lanes(value, self.fractions)]
        parts = {"result": value}
        if "result" not in self.streamed:
            parts = {
                f"result_{n}": part for n, part in enumerate(fields_of(value) if is_record(value) else value)
            }
        others = raw_lanes(
            [part for name, part in parts.items() if name not in self.streamed], self.fractions
        )
        return [
            [word, *others]
            for name, (words, fraction) in self.streamed.items()
            for word in raw_lanes(parts[name], [fraction or 0] * words)
        ]


def flattened(value: Any) -> Iterator[Any]:
    if isinstance(value, enum.Enum) and not isinstance(value, int):
        yield from flattened(value.value)
    elif is_record(value) or (
        hasattr(value, "__len__") and not isinstance(value, int)
    ):  # a flag has a length
        for element in fields_of(value) if is_record(value) else value:
            yield from flattened(element)
    else:
        yield value


def raw_lanes(value: Any, fractions: list[int]) -> list[int]:
    numbers = [value] if type(value) is int else list(flattened(value))
    if not any(fractions) and set(map(type, numbers)) == {int} and len(numbers) == len(fractions):
        return numbers
    return [_raw(n, fraction) for n, fraction in zip(map(as_fixed, numbers), fractions, strict=True)]


def _raw(number: FixedValue, fraction: int) -> int:
    if number.fraction <= fraction:
        return number.raw << fraction - number.fraction
    raw, lost = divmod(number.raw, 1 << number.fraction - fraction)
    if lost:
        raise HlsError(f"the model gives {number}, but its output has only {fraction} fraction bits")
    return raw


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
