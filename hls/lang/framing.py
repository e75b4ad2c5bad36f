"""How the arguments or the results of one call lie in beats, where a Memory is among them.

The elements of each Memory follow one another, row by row, in one field. Every other part has a field
of its own, which is read from a call's first beat and is repeated in each beat of a result.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np

from hls.lang.beats import Beats, dtype_for
from hls.lang.fixed import FixedType
from hls.lang.numbers import ArrayType, MemoryType, Range, StreamType, lanes_of, shape_of
from hls.lang.payload import FieldType, Payload
from hls.lang.values import raw_range


def shared_field(memories: Sequence[str]) -> str:
    return memories[0] if len(memories) == 1 else "element"


def packet_ends(last: np.ndarray) -> np.ndarray:
    """The row after each packet, and after the open one at the end if there is one."""
    return np.append(np.flatnonzero(last[:-1]) + 1, len(last))[: len(last)]


def flat_type(declared: object) -> FieldType:
    """As a field, which has lanes but no rows."""
    declared = declared.element if isinstance(declared, StreamType) else declared
    scalar, shape = shape_of(declared)
    return ArrayType(scalar, lanes_of(declared)) if shape else scalar


@dataclass(frozen=True)
class Framing:
    parts: Mapping[str, object]  # the type of each

    @cached_property
    def memories(self) -> dict[str, slice]:
        """The beats of each, within a call."""
        spans, start = {}, 0
        for name, declared in self.parts.items():
            if isinstance(declared, MemoryType):
                spans[name] = slice(start, start := start + lanes_of(declared))
        return spans

    @property
    def beats(self) -> int:
        return max((span.stop for span in self.memories.values()), default=1)

    @property
    def field(self) -> str:
        name = shared_field(list(self.memories))
        while name in self.parts and name not in self.memories:
            name += "_"
        return name

    def field_of(self, part: str) -> str:
        return self.field if part in self.memories else part

    @property
    def calls(self) -> Payload:
        """With one row for each call."""
        return Payload({name: flat_type(declared) for name, declared in self.parts.items()})

    @property
    def payload(self) -> Payload:
        scalars = {shape_of(self.parts[name])[0] for name in self.memories}
        shared: Range | FixedType = (
            reduce(Range.__or__, map(raw_range, scalars))
            if len(scalars) > 1
            else next(iter(scalars), Range(0, 1))
        )
        others = {
            name: flat_type(declared) for name, declared in self.parts.items() if name not in self.memories
        }
        return Payload(({self.field: shared} if scalars else {}) | others)

    def to_beats(self, calls: Beats) -> Beats:
        if not self.memories:
            return calls
        plain = calls.carrying(**{name: calls[name] for name in self.parts if name not in self.memories})
        beats = plain.take(np.repeat(np.arange(len(calls)), self.beats))
        dtype = dtype_for(self.payload[self.field].range)
        words: np.ndarray = np.hstack([calls[name].astype(dtype) for name in self.memories]).ravel()
        last = np.arange(len(beats)) % self.beats == self.beats - 1
        return Beats.of({self.field: words, **beats.fields}, last, beats.label, beats.held_out)

    def to_calls(self, beats: Beats) -> Beats:
        """A call that is not whole is left out."""
        if not self.memories:
            return beats
        count = len(beats) // self.beats
        calls = beats.take(np.arange(1, count + 1) * self.beats - 1)
        words = beats[self.field][: count * self.beats].reshape(count, self.beats)
        memories = {name: words[:, span] for name, span in self.memories.items()}
        return calls.carrying(**{n: memories[n] if n in memories else calls[n] for n in self.parts})

    def call_ends(self, last: np.ndarray) -> np.ndarray:
        """The row after each call. One ends with its last element, or early, with its packet."""
        bounds = [0, *packet_ends(last).tolist()]
        ends = [[*range(start + self.beats, stop, self.beats), stop] for start, stop in pairwise(bounds)]
        return np.array([end for packet in ends for end in packet], dtype=np.int64)

    def misfit(self, words: np.ndarray, last: np.ndarray) -> tuple[int, str] | None:
        """The first row of the shared field that lies outside the type of its own Memory, and that Memory."""
        ends = self.call_ends(last).tolist() if len(self.memories) > 1 else []
        for start, stop in pairwise([0, *ends]):
            for name, span in self.memories.items():
                limits, own = raw_range(shape_of(self.parts[name])[0]), words[start:stop][span]
                if len(outside := np.flatnonzero((own < limits.lo) | (own > limits.hi))):
                    return int(start + span.start + outside[0]), name
        return None
