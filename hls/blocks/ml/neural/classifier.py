"""What the stages `mlp` and `elm` share: all but how their layers are fitted."""

from collections.abc import Sequence
from typing import Annotated, Any

from annotated_types import Interval

from hls.blocks.common.serial import SerialStage
from hls.blocks.common.sideband import Sideband
from hls.blocks.ml.classifier import check_class_count
from hls.blocks.ml.neural.circuit import network
from hls.blocks.ml.neural.dense import LINEAR, Dense
from hls.blocks.ml.neural.network import through
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Range
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.stream import Stream
from hls.support.errors import HlsError

MAX_FEATURE_BITS = 24
Multipliers = Annotated[int, Interval(ge=1, le=1024)]


class _NeuralClassifier(SerialStage):
    starts_latency = True

    multipliers: Multipliers = 4  # the most in each layer
    weight_bits: Annotated[int, Interval(ge=4, le=18)] = 16
    seed: Annotated[int, Interval(ge=0, lt=1 << 32)] = 0

    _layers: Sequence[Dense] = ()

    def _output_for(self, source: Payload, classes: tuple[str, ...]) -> Payload:
        if source.vector("x").range.bits > MAX_FEATURE_BITS:
            raise HlsError(
                f"it takes features of at most {MAX_FEATURE_BITS} bits, but its input has {source}",
                hint="Set features.bits, or put a `gain` before it.",
            )
        check_class_count(classes)
        sideband, count = Sideband.tag(source), len(classes)
        output = sideband.payload(predicted=Range.below(count), scores=Array[LINEAR, count])
        output.classes = classes
        return output

    @property
    def layers(self) -> Sequence[Dense]:
        if not self._layers:
            raise HlsError(f"{self.name} has no weights: the data has no training rows")
        return self._layers

    def model(self, beats: Beats) -> Beats:
        results, classes = through(self.layers, beats["x"]), len(self.output.classes)
        fields = {"predicted": results[:, :classes].argmax(axis=1), "scores": results[:, :classes]}
        if "moving" in self.output:
            fields["moving"] = results[:, classes]
        return Sideband.tag(self.source).beats(beats, **fields)

    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """One vector at a time, in fewer than `beat_cycles` clocks."""
        return network(clk, rst, inp, out, self.layers, self.multipliers)

    def facts(self) -> dict[str, Any]:
        return {
            "neurons": [layer.neurons for layer in self.layers],
            "multipliers": sum(layer.lanes(self.multipliers) for layer in self.layers),
            "score_of_one": round(1 / self.layers[-1].unit, 1),
        }

    def sized_by(self, resource: str) -> list[str]:
        return ["neurons", "weight_bits"] if resource == "bram" else ["multipliers", "weight_bits"]

    def beat_cycles(self) -> int:
        """More than a vector takes, since the layers overlap."""
        return sum(
            layer.passes(self.multipliers) * layer.inputs + layer.lanes(self.multipliers) + 12
            for layer in self.layers
        )
