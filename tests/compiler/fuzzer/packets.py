"""Random input for a kernel of loops, and the beats that CPython says must come out.

The framing is written here from the manual, and shares no code with the kernel's model.
"""

import inspect
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import get_args, get_origin

import numpy as np

from hls.lang.beats import Beats
from hls.lang.numbers import MemoryType, shape_of
from tests.compiler.fuzzer.oracle import numbers_in

FAULTS = (ArithmeticError, LookupError, AssertionError, ValueError, StopIteration)
FAULTS += (TypeError, AttributeError)  # of None
MOST_BEATS, FEWEST_CALLS, MOST_CALLS = 50, 3, 8


@dataclass
class Call:
    beats: list[dict[str, int]]
    last: bool  # of its last beat
    arguments: list | None  # None if the packet ends before its Memories are full


def random_calls(types, rng):
    calls = []
    while len(calls) < FEWEST_CALLS or (
        len(calls) < MOST_CALLS and sum(len(c.beats) for c in calls) < MOST_BEATS
    ):
        calls.append(_call(types, rng))
    return calls


def _number(kind, rng):
    """Small values make equal ones, and so collisions, common."""
    return rng.choice(
        [
            rng.randint(0, 3),
            rng.randint(0, 3),
            rng.randint(kind.lo, kind.hi),
            rng.randint(kind.lo, kind.hi),
            rng.choice([kind.lo, kind.hi, 1]),
        ]
    )


def _call(types, rng):
    memories = [name for name, kind in types.items() if isinstance(kind, MemoryType)]
    arguments, words, plain, field, is_stream = {}, [], {}, None, False
    for name, kind in types.items():
        if get_origin(kind) is Iterable:
            arguments[name] = words = [
                _number(*get_args(kind), rng) for _ in range(rng.choice([1, 1, 2, 3, 5, 9, 14]))
            ]
            field, is_stream = name, True
        elif name in memories:
            scalar, shape = shape_of(kind)
            own = [_number(scalar, rng) for _ in range(math.prod(shape))]
            arguments[name], words = np.reshape(own, shape).tolist(), words + own
            field = "element" if memories[1:] else name
        else:
            plain[name] = arguments[name] = _number(kind, rng)
    # Only the first beat's plain arguments count, so the others differ.
    beats = [{field: word} | {name: _number(types[name], rng) for name in plain} for word in words] or [{}]
    beats[0] |= plain
    if memories and len(beats) > 1 and rng.random() < 0.15:
        return Call(beats[: rng.choice([1, len(beats) - 1, rng.randrange(1, len(beats))])], True, None)
    return Call(beats, is_stream or rng.random() < 0.7, list(arguments.values()))


def input_beats(calls):
    rows = [beat for call in calls for beat in call.beats]
    last = [call.last and n == len(call.beats) for call in calls for n in range(1, len(call.beats) + 1)]
    return Beats.of({name: np.array([row[name] for row in rows], dtype=np.int64) for name in rows[0]}, last)


def outcomes(oracle, calls):
    """For each call: what it returned or yielded, and whether it then raised."""
    results = []
    for call in calls:
        values, faulted = [], call.arguments is None
        try:
            given = None if faulted else oracle(*call.arguments)
            for value in given if inspect.isgenerator(given) else [given] * (given is not None):
                values.append([numbers_in(part) for part in (value if type(value) is tuple else [value])])
        except (*FAULTS, RuntimeError) as error:
            if not isinstance(error.__cause__ or error, FAULTS):
                raise
            faulted = True
        results.append((values, faulted))
    return results


def output_rows(calls, results, streamed, closes_packets):
    """(numbers, fault, last) for each beat. `streamed` has the size of each Memory in a result."""
    rows = []
    for call, (values, faulted) in zip(calls, results, strict=True):
        own = []
        for parts in values:
            others = list(itertools.chain(*(part for n, part in enumerate(parts) if n not in streamed)))
            own += [([word, *others], False) for n in streamed for word in parts[n]] or [(others, False)]
        own += [([], True)] * (sum(streamed.values()) or 1) * faulted
        rows += [(*row, n == len(own) and (closes_packets or call.last)) for n, row in enumerate(own, 1)]
    return rows


def rows_of(payload, beats):
    """In the same form. A beat with a fault must be zero otherwise."""
    names = [field.name for field in payload if field.name != "fault"]
    rows = []
    for n in range(len(beats)):
        numbers = [int(lane) for name in names for lane in np.ravel(beats[name][n])]
        faulted = "fault" in payload and bool(beats["fault"][n])
        rows.append(([] if faulted and not any(numbers) else numbers, faulted, bool(beats.last[n])))
    return rows
