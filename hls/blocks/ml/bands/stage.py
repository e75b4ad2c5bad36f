"""The stage `bands`."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Interval
from myhdl import always, block

from hls.blocks.common.delay import pipeline_handshake
from hls.blocks.common.sideband import Sideband
from hls.blocks.ml.bands.fitting import limits_between, overhang
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Range
from hls.lang.payload import Payload
from hls.lang.plot import Plot
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError

LEAST_TOLERANCE = 2.0  # when fitted: a few repetitions understate how far the next one may stray

Limits = list[Annotated[float, Interval(gt=0, lt=1e9)]]


class Bands(Stage):
    """The band of the mean ratio names the movement, if the variance ratio confirms it."""

    count: Annotated[int, Interval(ge=2, le=64)] = 3
    order: list[str] | None = None  # the classes' names, from the lowest ratio up
    mean: Limits | None = None
    variance: Limits | None = None
    tolerance: Annotated[float, Interval(ge=1, lt=1e9)] | None = None

    def connect(self, source: Payload) -> Payload:
        self._check_classes(source.classes)
        self._one = 1 << (source["mean_ratio"].fraction or 0)
        self._most = source["variance_ratio"].range.hi
        for key, limits in (("mean", self.mean), ("variance", self.variance)):
            if limits is not None and (len(limits) != self.count - 1 or limits != sorted(limits)):
                raise HlsError(f"{key} needs {self.count - 1} rising limits, for {self.count} bands")
        self._classes = [source.classes.index(name) for name in self.order or source.classes]
        self._mean, self._variance = np.array(self.mean or []), np.array(self.variance or [])
        self._tolerance = self.tolerance or 1.0
        self._sideband = Sideband(source, but=["predicted"])
        return self._sideband.payload(predicted=Range(0, self.count), scores=Array[Range(0, 3), self.count])

    def _check_classes(self, classes: tuple[str, ...]) -> None:
        if len(classes) != self.count:
            hint = f"Choose {self.count} by signal.classes, or by 'labels' in the data's manifest"
            hint += "; leave rest out with --set signal.rest=drop" if "rest" in classes else ""
            hint += f"; or use --set {self.name}.count={len(classes)}." if 2 <= len(classes) <= 64 else "."
            raise HlsError(f"it has {self.count} bands, and the data has {len(classes)} classes", hint=hint)
        if self.order is not None and sorted(self.order) != sorted(classes):
            raise HlsError(f"order must name each class once: {', '.join(classes)}")

    def fit(self, training: Beats) -> None:
        if self.order and self.mean and self.variance:
            return
        for label, name in enumerate(self.source.classes):
            if label not in training.label:
                hint = "Lower the threshold or the length of the capture."
                raise HlsError(f"no training capture of class '{name}' reaches it", hint=hint)
        mean, variance = (np.log(self._real(training[name])) for name in ("mean_ratio", "variance_ratio"))
        if self.order is None:
            self._classes.sort(key=lambda label: np.median(mean[training.label == label]))
        members = [training.label == label for label in self._classes]
        if self.mean is None:
            self._mean = np.exp(limits_between([mean[rows] for rows in members]))
        if self.variance is None:
            self._variance = np.exp(limits_between([variance[rows] for rows in members]))
        if self.variance is None and self.tolerance is None:
            band = self._band(training)
            right = np.array(self._classes)[band] == training.label
            needed = np.exp(overhang(variance[right], band[right], np.log(self._variance)))
            self._tolerance = max(LEAST_TOLERANCE, float(needed))

    def _real(self, raw: np.ndarray) -> np.ndarray:
        """The middle of the ratios that are truncated to it, which is never 0."""
        return (raw + 0.5) / self._one

    def _raw(self, ratios: np.ndarray) -> list[int]:
        return [round(ratio * self._one) for ratio in ratios]

    def _band(self, beats: Beats) -> np.ndarray:
        return np.searchsorted(self._raw(self._mean), beats["mean_ratio"], side="right")

    def _confirming(self) -> tuple[list[int], list[int]]:
        """For each band, the least and the greatest raw variance ratio that confirms it."""
        lows = [int(limit / self._tolerance * self._one) for limit in self._variance]
        highs = [int(limit * self._tolerance * self._one) for limit in self._variance]
        return [0, *lows], [*highs, self._most]

    def model(self, beats: Beats) -> Beats:
        band, variance = self._band(beats), beats["variance_ratio"][:, None]
        lows, highs = self._confirming()
        by_band = 2 * (band[:, None] == np.arange(self.count)) + ((lows <= variance) & (variance <= highs))
        scores = by_band[:, np.argsort(self._classes)]
        predicted = np.where(scores.max(axis=1) == 3, scores.argmax(axis=1), self.count)
        return self._sideband.beats(beats, predicted=predicted, scores=scores)

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """Its latency is 1 clock."""
        advance, unidentified = signal(), self.count
        edges = [0, *self._raw(self._mean), self.source["mean_ratio"].range.hi + 1]
        scores = [out.scores[label] for label in self._classes]
        bands = list(zip(self._classes, scores, edges, edges[1:], *self._confirming(), strict=False))

        @always(clk.posedge)
        def compare() -> None:
            if advance and inp.valid:
                out.predicted.next = unidentified
                for label, score, start, stop, low, high in bands:
                    named = start <= inp.mean_ratio and inp.mean_ratio < stop
                    confirmed = low <= inp.variance_ratio and inp.variance_ratio <= high
                    score.next = 2 * named + confirmed
                    if named and confirmed:
                        out.predicted.next = label

        return compare, pipeline_handshake(clk, rst, inp, out, advance, 1, self._sideband.wires(inp, out))

    def facts(self) -> dict[str, Any]:
        return {
            "order": [self.source.classes[label] for label in self._classes],
            "mean": [float(f"{limit:.4g}") for limit in self._mean],
            "variance": [float(f"{limit:.4g}") for limit in self._variance],
            "tolerance": round(self._tolerance, 2),
        }

    def plots(self, given: Beats, result: Beats) -> list[Plot]:
        curves = {}
        for label, name in enumerate(self.source.classes):
            if len(ratios := np.sort(self._real(given["mean_ratio"][given.label == label]))):
                curves[name] = (20 * np.log10(ratios), (np.arange(len(ratios)) + 1) / len(ratios))
        edges = (20 * np.log10(self._mean)).tolist()
        spans = {"inner bands": list(zip(edges, edges[1:], strict=False))[::2]} if self.count > 2 else {}
        caption = "How the captures of each class spread, against the bands."
        return [
            Plot("Spectral ratio", "Mean ratio (dB)", "Share of captures below", curves, spans, None, caption)
        ]
