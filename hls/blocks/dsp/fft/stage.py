"""The stage `fft`."""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

from hls.blocks.common.riders import Riders
from hls.blocks.dsp.fft.circuit import fft, first_bin_after
from hls.blocks.dsp.fft.plan import Plan, transform
from hls.blocks.dsp.recordings import MODEL_BITS, positions
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Range
from hls.lang.payload import Payload
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError


class Fft(Stage):
    """The spectrum of every `size` samples of each channel, one bin in a beat."""

    size: Annotated[int, Interval(ge=2, le=65536)] = 256
    growth: Annotated[int, Interval(ge=0)] | None = None
    twiddle_bits: Annotated[int, Interval(ge=4, le=27)] = 18
    order: Literal["natural", "bit_reversed"] = "natural"

    def connect(self, source: Payload) -> Payload:
        x, ranks = source.vector("x"), self.size.bit_length() - 1
        if self.size != 1 << ranks:
            raise HlsError(
                f"size must be a power of two, such as {1 << ranks} or {2 << ranks}, not {self.size}"
            )
        growth = ranks // 2 if self.growth is None else self.growth
        if growth > ranks:
            raise HlsError(f"growth is {growth}, but {self.size} points grow by at most {ranks} bits")
        self.plan = Plan(self.size, x.range, growth, self.twiddle_bits, self.order == "natural")
        if (needed := self.plan.values.bits + self.twiddle_bits) > MODEL_BITS:
            hint = "Lower growth, twiddle_bits, or the width of the input."
            raise HlsError(f"its products need {needed} bits, and the limit is {MODEL_BITS}", hint=hint)
        if "bin" in source:
            raise HlsError("its input is a spectrum already: it has a field 'bin'")
        parts = Array[self.plan.values, x.count]
        return source.carrying(re=parts, im=parts, bin=Range.below(self.size), **Riders(source).types)

    def model(self, beats: Beats) -> Beats:
        locations = positions(beats) % self.size
        ends = np.flatnonzero(beats.last | (locations == self.size - 1))
        whole = np.arange(ends[-1] + 1 if len(ends) else 0)
        frames = np.zeros((len(ends), self.size, beats["x"].shape[1]), dtype=np.int64)
        frames[np.searchsorted(ends, whole), locations[whole]] = beats["x"][whole]
        re, im = (part.reshape(-1, frames.shape[2]) for part in transform(frames, self.plan))
        out, bins = beats.take(np.repeat(ends, self.size)), np.tile(self.plan.bins, len(ends))
        out = out.carrying(re=re, im=im, bin=bins, **Riders(self.source).of(out))
        return out.with_last(out.last & (bins == self.size - 1))

    def hardware(self, clk: Any, rst: Any, inp: Stream, out: Stream, **pins: Any) -> Any:
        return fft(clk, rst, inp, out, self.plan)

    def timeout_cycles(self, beats: Beats) -> int:
        return super().timeout_cycles(beats) + 2 * self.size

    def busy_cycles(self, beats: Beats) -> int:
        return (len(beats) + 2 * self.size) * len(self.plan.ranks)

    def sized_by(self, resource: str) -> list[str]:
        return ["size", "order"] if resource == "bram" else ["size", "growth", "twiddle_bits"]

    def facts(self) -> dict[str, Any]:
        return {"gain": self.plan.gain, "cycles to the first bin": first_bin_after(self.plan)}
