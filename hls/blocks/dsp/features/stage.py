"""The stage `features`."""

import functools
import operator
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval, MinLen
from myhdl import block

from hls.blocks.arith.gains import DEVIATIONS, Deviations, Gains, HostGains, scaler
from hls.blocks.arith.lane_by_lane import Turn, lane_by_lane
from hls.blocks.arith.newton_root import exact_roots, newton_cycles
from hls.blocks.arith.table_root import table_roots
from hls.blocks.common.tags import tagged_beats, tagged_payload
from hls.blocks.dsp.features.drift import drift, drift_cycles, drift_sums, squared_lengths
from hls.blocks.dsp.features.kinds import DRIFT, KINDS, MAGNITUDE, Term
from hls.blocks.dsp.features.readout import READOUT_LATENCY, readout
from hls.blocks.dsp.features.windows import sliding_sums
from hls.blocks.dsp.recordings import MODEL_BITS, positions, sample_rate, whole_samples
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Int, UInt
from hls.lang.payload import Payload
from hls.lang.plot import Plot
from hls.lang.registers import RegisterBus
from hls.lang.signals import Ram, signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.lang.units import Duration
from hls.support.errors import HlsError, did_you_mean

NAMED_RECORDINGS = 5
PLOTTED_WINDOWS = 1000


def window_sums(term: Term, x: np.ndarray, ends: np.ndarray, window: int) -> np.ndarray:
    """For the windows whose newest rows are `ends`. The running sum may wrap: its differences are exact."""
    operands = np.diff(x, axis=0, prepend=0) if term.of_differences else x
    running = np.zeros((len(x) + 1, x.shape[1]), dtype=np.int64)
    np.cumsum(term.shape(operands), axis=0, out=running[1:])
    return np.asarray(running[ends + 1] - running[ends + 1 - window + term.of_differences])


class Features(HostGains, Stage):
    """Features of sliding windows, kind by kind, each scaled by a gain that is fitted on training data."""

    window: Duration = "300 ms"  # type: ignore[assignment]
    step: Duration = "75 ms"  # type: ignore[assignment]
    kinds: Annotated[tuple[str, ...], MinLen(1)] = ("mav", "rms", "pwr", "wl")
    bits: Annotated[int, Interval(ge=2, le=32)] | None = 8
    deviations: Deviations = DEVIATIONS
    root: Literal["table", "newton"] = "table"
    # With `window: segment` alone.
    frame: Annotated[int, Interval(ge=4, le=1024)] = 32
    longest: Duration = "10 s"  # type: ignore[assignment]
    logarithm: bool = False

    def __new__(cls, **parameters: Any) -> "Features":
        """Whole segments take another circuit than sliding windows."""
        from hls.blocks.dsp.features.of_segments import _OfSegments

        return super().__new__(_OfSegments if parameters.get("window") == "segment" else cls)

    def connect(self, source: Payload) -> Payload:
        x, rate = source.vector("x"), sample_rate(source)
        self._window = whole_samples("window", self.window, 2, rate)
        self._step = whole_samples("step", self.step, 1, rate)
        if self.logarithm:
            raise HlsError("'logarithm' is for whole segments", hint="It needs 'window: segment'.")
        names = [name.lower() for name in self.kinds]
        for name in names:
            if name == "mdf":
                raise HlsError("'mdf' is a feature of whole segments", hint="It needs 'window: segment'.")
            if name not in KINDS:
                raise HlsError(f"unknown kind of feature '{name}'", hint=did_you_mean(name, KINDS))
            if names.count(name) > 1:
                raise HlsError(f"kinds lists '{name}' more than once")
        self._kinds = [KINDS[name] for name in names]
        terms = [term for kind in self._kinds for term in kind.terms]
        self._drifts = DRIFT in terms
        self._terms = list(dict.fromkeys(MAGNITUDE if term == DRIFT else term for term in terms))
        needed = max(kind.range_before_root(x.range, self._window).bits for kind in self._kinds)
        if self._drifts:
            needed = max(needed, squared_lengths(MAGNITUDE.total(x.range, self._window), x.count).bits)
        if needed > MODEL_BITS:
            hint = "Shorten the window, or narrow the input."
            raise HlsError(f"its sums need {needed} bits, and the limit is {MODEL_BITS}", hint=hint)
        self._newton = self.root == "newton"
        self._root_cycles = newton_cycles(UInt[needed]) if self._newton else 0
        ranges = (kind.range(x.range, self._window, self._newton) for kind in self._kinds)
        raw = functools.reduce(operator.or_, ranges)
        lanes = [f"{name}_{channel}" for name in names for channel in range(x.count)]
        self.gains = Gains(lanes, raw, self.bits, self.deviations) if self.bits else None
        output = tagged_payload(source, Array[Int[self.bits] if self.bits else raw, len(lanes)])
        return output.at_rate(rate / self._step)

    def _ends(self, beats: Beats) -> np.ndarray:
        beyond = positions(beats) - (self._window - 1)
        return np.flatnonzero((beyond >= 0) & (beyond % self._step == 0))

    def unscaled(self, beats: Beats) -> Beats:
        """The features before the gain."""
        x, ends = beats["x"].astype(np.int64, copy=False), self._ends(beats)
        sums = {term: window_sums(term, x, ends, self._window) for term in self._terms}
        if self._drifts:
            place = (positions(beats)[ends] - (self._window - 1)) // self._step
            sums[DRIFT] = drift_sums(sums[MAGNITUDE], place)
        columns, roots = [], exact_roots if self._newton else table_roots
        for kind in self._kinds:
            values = kind.value([sums[term] for term in kind.terms], self._window)
            columns.append(roots(values) if kind.root else values)
        return tagged_beats(beats.take(ends), np.hstack(columns))

    def fit(self, training: Beats) -> None:
        self._require_a_window(training, "training recording")
        if self.gains:
            self.gains.fit(self.unscaled(training)["x"])

    def _require_a_window(self, beats: Beats, what: str) -> None:
        longest = int(positions(beats).max(initial=-1)) + 1
        if longest < self._window:
            raise HlsError(
                f"no {what} is long enough for one window: the longest has {longest:,} samples, "
                f"and {self.window * 1e3:g} ms are {self._window:,}",
                hint=f"Use longer recordings, or lower {self.name}.window.",
            )

    def model(self, beats: Beats) -> Beats:
        windows = self.unscaled(beats)
        return windows.replace(x=self.gains.apply(windows["x"])) if self.gains else windows

    @block
    def hardware(self, clk: Any, rst: Any, inp: Stream, out: Stream, **pins: Any) -> Any:
        x, window = self.source["x"], self._window
        kept = {term: Ram(term.total(x.range, window), x.count) for term in self._terms}
        ended = Stream(tagged_payload(self.source, bool).replace(opens=bool))
        parts = [sliding_sums(clk, rst, inp, ended, kept, window, self._step)]
        if self._drifts:
            summed, ended = ended, Stream(ended.payload)
            kept = kept | {DRIFT: Ram(DRIFT.total(x.range, window), x.count)}
            parts.append(drift(clk, rst, summed, ended, kept[MAGNITUDE], kept[DRIFT]))
        turn = Turn(len(out.x), self.output["x"].range)
        ready, feature = (signal(), signal(self.gains.values)) if self.gains else (turn.done, turn.result)
        return (
            parts,
            lane_by_lane(clk, rst, ended, out, turn),
            readout(clk, rst, turn, kept, self._kinds, ready, feature, x.range, window, self._newton),
            [scaler(clk, rst, RegisterBus(pins), ready, feature, turn, self.gains)] if self.gains else [],
        )

    @property
    def _window_cycles(self) -> int:
        roots = self.source["x"].count * sum(kind.root for kind in self._kinds)
        turn = READOUT_LATENCY + (self.gains.cycles if self.gains else 1)
        drifting = drift_cycles(self.source["x"].count) if self._drifts else 0
        return self.output["x"].count * turn + roots * self._root_cycles + drifting

    def timeout_cycles(self, beats: Beats) -> int:
        return super().timeout_cycles(beats) + self._window_cycles

    def busy_cycles(self, beats: Beats) -> int:
        return len(beats) * max(2 * self.source["x"].count, self._window_cycles // self._step)

    def sized_by(self, resource: str) -> list[str]:
        return ["window"] if resource == "bram" else ["kinds", "bits"]

    def facts(self) -> dict[str, Any]:
        return {"window_samples": self._window, "step_samples": self._step}

    def notes(self, beats: Beats) -> list[str]:
        if beats.held_out.any():
            self._require_a_window(beats.carrying().take(beats.held_out), "test recording")
        notes = self.gains.notes(self.unscaled(beats)["x"]) if self.gains else []
        short = [
            f"{self.context.recording_of(int(beats.origin[part.start]))} ({part.stop - part.start:,})"
            for part in beats.packets()
            if part.stop - part.start < self._window
        ]
        if short:
            others = f", and {len(short) - NAMED_RECORDINGS:,} more" if len(short) > NAMED_RECORDINGS else ""
            named = ", ".join(short[:NAMED_RECORDINGS]) + others
            notes.append(f"shorter than a window of {self._window:,} samples, and so not used: {named}")
        return notes

    def plots(self, given: Beats, result: Beats) -> list[Plot]:
        shown, channels = result["x"][:PLOTTED_WINDOWS], self.source["x"].count
        windows = np.arange(len(shown))
        curves = {name: (windows, shown[:, i * channels]) for i, name in enumerate(self.kinds)}
        caption = f"Windows of {self._window:,} samples, one every {self._step:,}."
        title = "Features of the first channel"
        return [Plot(title, "Window", str(self.output["x"].range), curves, caption=caption)]
