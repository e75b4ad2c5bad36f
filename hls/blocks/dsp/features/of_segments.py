"""The stage `features` with `window: segment`: one vector for each run of samples that `last` closes."""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import MinLen
from myhdl import block

from hls.blocks.arith.division import division_latency
from hls.blocks.arith.gains import Gains, scaler
from hls.blocks.arith.lane_by_lane import Turn, lane_by_lane
from hls.blocks.arith.newton_root import exact_roots, newton_cycles
from hls.blocks.common.tags import tagged_beats, tagged_payload
from hls.blocks.dsp.features.segment_readout import (
    FRACTION,
    SEGMENT_KINDS,
    feature_range,
    logarithm,
    segment_readout,
)
from hls.blocks.dsp.features.segment_sums import Sizes, Sums, segment_sums
from hls.blocks.dsp.features.stage import Features
from hls.blocks.dsp.fft.plan import Plan, transform
from hls.blocks.dsp.recordings import MODEL_BITS, positions, sample_rate, whole_samples
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Int, Range
from hls.lang.payload import Payload
from hls.lang.plot import Plot
from hls.lang.registers import RegisterBus
from hls.lang.signals import signal
from hls.lang.stream import Stream
from hls.support.errors import HlsError


def median_frequencies(x: np.ndarray, plan: Plan) -> np.ndarray:
    """In bins, with FRACTION bits after the point. A bin's power is spread evenly over its width."""
    frames = np.pad(x, ((0, -len(x) % plan.size), (0, 0))).reshape(-1, plan.size, x.shape[1])
    re, im = transform(frames, plan)
    power = (re * re + im * im).sum(axis=0)[np.argsort(plan.bins)][1 : plan.size // 2 + 1]
    running, channels = power.cumsum(axis=0), np.arange(x.shape[1])
    index = np.argmax(2 * running >= running[-1], axis=0)
    own = power[index, channels].astype(object)
    wanted = running[-1] - 2 * (running[index, channels] - own)
    return np.asarray((2 * index + 1 << FRACTION - 1) + (wanted << FRACTION - 1) // np.maximum(own, 1))


def _log2(value: int) -> int:
    """With FRACTION bits after the point, and straight between powers of two. That of 0 is 0."""
    whole = max(value, 1).bit_length() - 1
    return (whole - 1 << FRACTION) + (max(value, 1) << FRACTION >> whole)


class _OfSegments(Features):
    """Features of whole segments, kind by kind, each scaled by a gain that is fitted on training data."""

    window: Literal["segment"] = "segment"  # type: ignore[assignment]
    step: None = None  # type: ignore[assignment]
    root: Literal["newton"] = "newton"
    kinds: Annotated[tuple[str, ...], MinLen(1)] = ("rms", "var", "mdf")

    def connect(self, source: Payload) -> Payload:
        x, self._names = source.vector("x"), [name.lower() for name in self.kinds]
        for name in self._names:
            if name not in SEGMENT_KINDS:
                raise HlsError(
                    f"a segment has no feature '{name}'", hint=f"It has {', '.join(SEGMENT_KINDS)}."
                )
            if self._names.count(name) > 1:
                raise HlsError(f"kinds lists '{name}' more than once")
        if self.frame.bit_count() != 1:
            raise HlsError(f"frame must be a power of two, not {self.frame}")
        plan = Plan(self.frame, x.range, growth=self.frame.bit_length() // 2, natural=False)
        sizes = self._sizes = Sizes(
            x.count, whole_samples("longest", self.longest, 2, sample_rate(source)), plan
        )
        if (needed := sizes.summed_power.sum_of(sizes.bins).bits) > MODEL_BITS:
            hint = "Lower longest or frame, or narrow the input."
            raise HlsError(f"its sums need {needed} bits, and the limit is {MODEL_BITS}", hint=hint)
        raw = Range.below(feature_range(sizes).bits << FRACTION) if self.logarithm else feature_range(sizes)
        lanes = [f"{name}_{channel}" for name in self._names for channel in range(x.count)]
        self.gains = Gains(lanes, raw, self.bits, self.deviations) if self.bits else None
        return tagged_payload(source, Array[Int[self.bits] if self.bits else raw, len(lanes)]).at_rate(None)

    def _ends(self, beats: Beats) -> np.ndarray:
        return np.flatnonzero(beats.last | ((positions(beats) + 1) % self._sizes.longest == 0))

    def _measured(self, x: np.ndarray) -> np.ndarray:
        count, plain, squares = len(x), x.sum(axis=0).astype(object), (x * x).sum(axis=0).astype(object)
        power = (squares << FRACTION) // count
        formulas = {
            "pwr": lambda: power,
            "rms": lambda: exact_roots(power),
            "var": lambda: (count * squares - plain * plain << FRACTION) // count**2,
            "mdf": lambda: median_frequencies(x, self._sizes.fft),
        }
        values = np.concatenate([formulas[name]() for name in self._names])
        return np.array([_log2(int(value)) for value in values]) if self.logarithm else values

    def unscaled(self, beats: Beats) -> Beats:
        ends = self._ends(beats)
        rows = [self._measured(x) for x in np.split(beats["x"].astype(np.int64), ends + 1)[:-1]]
        return tagged_beats(beats.take(ends), np.array(rows, np.int64).reshape(-1, self.output["x"].count))

    def fit(self, training: Beats) -> None:
        if self.gains:
            self.gains.fit(self.unscaled(training)["x"])

    @block
    def hardware(self, clk: Any, rst: Any, inp: Stream, out: Stream, **pins: Any) -> Any:
        sums, ended = Sums(self._sizes), Stream(tagged_payload(self.source, bool))
        turn = Turn(len(out.x), self.output["x"].range)
        ready, feature = (signal(), signal(self.gains.values)) if self.gains else (turn.done, turn.result)
        measured, value = (
            (signal(), signal(feature_range(self._sizes))) if self.logarithm else (ready, feature)
        )
        return (
            segment_sums(clk, rst, inp, ended, sums, self._sizes, "mdf" in self._names),
            lane_by_lane(clk, rst, ended, out, turn),
            segment_readout(clk, rst, turn, sums, self._names, measured, value, self._sizes),
            [logarithm(clk, rst, measured, value, ready, feature)] if self.logarithm else [],
            [scaler(clk, rst, RegisterBus(pins), ready, feature, turn, self.gains)] if self.gains else [],
        )

    @property
    def _window_cycles(self) -> int:
        values = feature_range(self._sizes)
        turn = 2 * self.frame + division_latency(values) + newton_cycles(values)
        return self.output["x"].count * (turn + (self.gains.cycles if self.gains else 1))

    def busy_cycles(self, beats: Beats) -> int:
        return 3 * len(beats) * self._sizes.channels + int(beats.last.sum()) * self._window_cycles

    def sized_by(self, resource: str) -> list[str]:
        return ["frame", "kinds", "longest"]

    def facts(self) -> dict[str, Any]:
        return {"bin_hertz": sample_rate(self.source) / self.frame}

    def notes(self, beats: Beats) -> list[str]:
        notes = self.gains.notes(self.unscaled(beats)["x"]) if self.gains else []
        if cut := sum(part.stop - part.start > self._sizes.longest for part in beats.packets()):
            notes.append(f"{cut:,} segments exceed {self.longest:g} s, and were cut: see {self.name}.longest")
        return notes

    def plots(self, given: Beats, result: Beats) -> list[Plot]:
        numbers, channels = np.arange(len(result)), self._sizes.channels
        curves = {name: (numbers, result["x"][:, i * channels]) for i, name in enumerate(self.kinds)}
        return [Plot("Features of the first channel", "Segment", str(self.output["x"].range), curves)]
