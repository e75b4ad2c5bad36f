"""Seeded packets for any payload. Noise alone seldom ties, serves as an index, or is in order."""

import enum
import random
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hls.data.stimulus.random_beats import corners, draw
from hls.lang.beats import Beats, dtype_for
from hls.lang.numbers import Range
from hls.lang.payload import Payload


class Pattern(enum.Enum):
    NOISE = enum.auto()
    EXTREMES = enum.auto()  # the two ends of the range
    FEW_VALUES = enum.auto()
    CONSTANT = enum.auto()  # one corner
    INDICES = enum.auto()
    RISING_INDICES = enum.auto()
    BITS = enum.auto()


@dataclass
class RandomPackets:
    """`spans` gives, for a field, the rows that are drawn apart from each other, and their ranges."""

    payload: Payload
    rng: random.Random
    indices: int  # how many values an index has
    spans: dict[str, list[tuple[slice, Range]]] = field(default_factory=dict)
    favourites: Sequence[int] = ()  # values that the design tests for

    def packet(self, length: int, pattern: Pattern) -> Beats:
        columns = {}
        for each in self.payload:
            rows = range(length)
            spans = self.spans.get(each.name, [(slice(None), each.range)])
            lanes = [
                value
                for span, values in spans
                for value in self._values(values, len(rows[span]) * each.count, pattern)
            ]
            column: np.ndarray = np.array(lanes, dtype=dtype_for(each.range))
            columns[each.name] = column if each.lanes is None else column.reshape(length, each.lanes)
        return Beats.of(columns)

    def _values(self, values: Range, count: int, pattern: Pattern) -> list[int]:
        rng = self.rng
        if pattern is Pattern.NOISE:
            return [draw(values, rng) for _ in range(count)]
        if pattern is Pattern.EXTREMES:
            return rng.choices((values.lo, values.hi), k=count)
        if pattern is Pattern.CONSTANT:
            return [rng.choice(corners(values))] * count
        if pattern is Pattern.FEW_VALUES:
            special = [value for value in self.favourites if value in values] or corners(values)
            return rng.choices([draw(values, rng), draw(values, rng), *rng.choices(special, k=2)], k=count)
        small = values.overlap(Range.below(2 if pattern is Pattern.BITS else self.indices)) or values
        drawn = [rng.randint(small.lo, small.hi) for _ in range(count)]
        return sorted(drawn) if pattern is Pattern.RISING_INDICES else drawn
