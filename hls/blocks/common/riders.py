"""Scalar fields, such as `tag`, that ride beside a frame and come out with what is made of it."""

from collections.abc import Collection
from typing import Any

import numpy as np

from hls.lang.beats import Beats
from hls.lang.payload import FieldType, Payload
from hls.lang.stream import Stream


class Riders:
    def __init__(self, source: Payload, but: Collection[str] = ()) -> None:
        self.types: dict[str, FieldType] = {
            field.name: field.type for field in source if field.lanes is None and field.name not in but
        }

    def of(self, beats: Beats) -> dict[str, np.ndarray]:
        return {name: beats[name] for name in self.types}

    def wires(self, inp: Stream, out: Stream) -> list[tuple[Any, Any]]:
        """Each rider's signal in both streams, after those of `last`."""
        return [(getattr(inp, name), getattr(out, name)) for name in ("last", *self.types)]
