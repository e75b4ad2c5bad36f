"""The sideband: scalar fields, such as `tag`, that a stage hands on with what it makes of a beat."""

from collections.abc import Collection

import numpy as np

from hls.lang.beats import Beats
from hls.lang.payload import FieldType, Payload
from hls.lang.ports import Out, Wires
from hls.lang.signals import signal
from hls.lang.stream import TAG, Stream


class Sideband:
    """Every scalar field of `source`, except those in `but`, which the stage uses up or replaces."""

    def __init__(self, source: Payload, but: Collection[str] = ()) -> None:
        self.source = source
        self.names = [field.name for field in source if field.lanes is None and field.name not in but]

    @staticmethod
    def tag(source: Payload) -> "Sideband":
        """The field `tag` alone, if `source` has it."""
        return Sideband(source, but=source.fields.keys() - {TAG})

    def payload(self, **fields: FieldType) -> Payload:
        """The stage's output: these fields, and then the sideband."""
        return self.source.carrying(**fields, **{name: self.source[name].type for name in self.names})

    def beats(self, given: Beats, **fields: np.ndarray) -> Beats:
        """The model's output: these fields, and then the sideband of `given`."""
        return given.carrying(**fields, **{name: given[name] for name in self.names})

    def wires(self, inp: Stream, out: Stream) -> Wires:
        """Each field's signal in both streams. `last` is not among them."""
        return [(getattr(inp, name), getattr(out, name)) for name in self.names]


def tag_of(stream: Stream) -> Out:
    """The stream's tag, or a spare bit that conversion removes."""
    return stream.tag if TAG in stream.payload else signal()
