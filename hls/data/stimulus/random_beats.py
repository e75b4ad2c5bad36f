"""Seeded input for any payload: the corners of each range first, then a mix of corners and noise."""

import random

import numpy as np

from hls.lang.beats import Beats, dtype_for
from hls.lang.numbers import Range
from hls.lang.payload import Payload


def corners(values: Range) -> list[int]:
    candidates = (0, values.hi, values.lo, 1, -1, values.hi - 1, values.lo + 1)
    return [value for value in dict.fromkeys(candidates) if value in values]


def draw(values: Range, rng: random.Random) -> int:
    """Uniform values are nearly all large, so corners and short numbers get a share of their own."""
    choice = rng.random()
    if choice < 0.15:
        return rng.choice(corners(values))
    value = rng.randint(values.lo, values.hi)
    if choice < 0.4 and (short := value >> rng.randrange(values.bits)) in values:
        return short
    return value


def corner_rows(ranges: list[Range], limit: int) -> list[list[int]]:
    """Combinations of corners, the most extreme ones first."""
    choices = [corners(values) for values in ranges]
    rows = [[options[rank % len(options)] for options in choices] for rank in range(5)]
    for first in range(5):
        for second in range(5):
            for stride in range(min(3, max(1, (len(ranges) - 1).bit_length()))):
                ranks = [second if position >> stride & 1 else first for position in range(len(ranges))]
                rows.append([options[r % len(options)] for options, r in zip(choices, ranks, strict=True)])
    return [list(row) for row in dict.fromkeys(map(tuple, rows))][:limit]


def random_beats(payload: Payload, count: int, seed: int = 1) -> Beats:
    rng = random.Random(seed)
    fields = list(payload)
    rows = [
        [[value] * field.count for value, field in zip(row, fields, strict=True)]
        for row in corner_rows([field.range for field in fields], count // 2)
    ]
    while len(rows) < count:
        rows.append([[draw(field.range, rng) for _ in range(field.count)] for field in fields])
    columns = {}
    for position, field in enumerate(fields):
        column: np.ndarray = np.array([row[position] for row in rows], dtype=dtype_for(field.range))
        columns[field.name] = column.reshape((count,) if field.lanes is None else (count, field.lanes))
    return Beats.of(columns)
