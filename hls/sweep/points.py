"""The points of a sweep: every combination of the values that are varied."""

import glob
import itertools
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hls.support.errors import HlsError, Location

MOST_POINTS = 10_000
Row = dict[str, Any]  # what was measured at a point


@dataclass(frozen=True)
class Point:
    """All that a worker needs, in plain values."""

    spec: str
    varied: dict[str, str]
    settings: list[str]
    data: str | None
    engine: str
    part: str | None
    estimates: bool
    folder: str  # that relative paths start from


def combinations(varies: Sequence[str]) -> list[dict[str, str]]:
    choices: dict[str, list[str]] = {}
    for vary in varies:
        location = Location(f"--vary {vary}")
        key, _, text = (part.strip() for part in vary.partition("="))
        values = _split(text)
        if not key or not all(values):
            raise HlsError("write KEY=A,B,... with no empty value", location)
        if key in choices:
            raise HlsError(f"'{key}' is varied twice", location)
        expanded = [path for value in values for path in _paths(value, location)] if key == "data" else values
        choices[key] = list(dict.fromkeys(expanded))
    if (count := math.prod(map(len, choices.values()))) > MOST_POINTS:
        raise HlsError(f"these values make {count:,} points, and a sweep takes at most {MOST_POINTS:,}")
    return [dict(zip(choices, values, strict=True)) for values in itertools.product(*choices.values())]


def _split(text: str) -> list[str]:
    """At the commas that are not inside brackets, so that a value can be a list."""
    values, depth = [""], 0
    for letter in text:
        depth += (letter in "[{") - (letter in "]}")
        if letter == "," and depth == 0:
            values.append("")
        else:
            values[-1] += letter
    return [value.strip() for value in values]


def _paths(value: str, location: Location) -> list[str]:
    if os.path.exists(value) or not glob.has_magic(value):
        return [value]
    if not (found := sorted(glob.glob(os.path.expanduser(value), recursive=True))):
        raise HlsError(f"no file matches '{value}'", location)
    return found
