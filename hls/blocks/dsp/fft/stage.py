"""The stage `fft`."""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

from hls.blocks.common.sideband import Sideband
from hls.blocks.dsp.fft.circuit import fft, first_bin_after
from hls.blocks.dsp.fft.plan import Plan, transform
from hls.blocks.dsp.recordings import check_model_bits, positions
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Range
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError


class Fft(Stage):
    """The spectrum of every `size` samples of each channel, one bin in a beat."""

    size: Annotated[int, Interval(ge=2, le=65536)] = 256
    growth: Annotated[int, Interval(ge=0)] | None = None
    twiddle_bits: Annotated[int, Interval(ge=4, le=27)] = 18
    order: Literal["natural", "bit_reversed"] = "natural"
    pipeline: Literal["feedback", "commutator"] = "feedback"

    def connect(self, source: Payload) -> Payload:
        x, stages = source.vector("x"), self.size.bit_length() - 1
        if self.size != 1 << stages:
            raise HlsError(
                f"size must be a power of two, such as {1 << stages} or {2 << stages}, not {self.size}"
            )
        growth = stages // 2 if self.growth is None else self.growth
        if growth > stages:
            raise HlsError(f"growth is {growth}, but {self.size} points grow by at most {stages} bits")
        natural, paired = self.order == "natural", self.pipeline == "commutator"
        self.plan = Plan(self.size, x.range, growth, self.twiddle_bits, natural, paired)
        check_model_bits(
            "products",
            self.plan.values.bits + self.twiddle_bits,
            "Lower growth, twiddle_bits, or the width of the input.",
        )
        if "bin" in source:
            raise HlsError("its input is a spectrum already: it has a field 'bin'")
        parts = Array[self.plan.values, x.count]
        return Sideband(source).payload(re=parts, im=parts, bin=Range.below(self.size))

    def model(self, beats: Beats) -> Beats:
        places = positions(beats) % self.size
        ends = np.flatnonzero(beats.last | (places == self.size - 1))
        whole = np.arange(ends[-1] + 1 if len(ends) else 0)
        frames = np.zeros((len(ends), self.size, beats["x"].shape[1]), dtype=np.int64)
        frames[np.searchsorted(ends, whole), places[whole]] = beats["x"][whole]
        re, im = (part.reshape(-1, frames.shape[2]) for part in transform(frames, self.plan))
        out, bins = beats.take(np.repeat(ends, self.size)), np.tile(self.plan.bins, len(ends))
        out = Sideband(self.source).beats(out, re=re, im=im, bin=bins)
        return out.with_last(out.last & (bins == self.size - 1))

    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        return fft(clk, rst, inp, out, self.plan)

    def timeout_cycles(self, beats: Beats) -> int:
        return super().timeout_cycles(beats) + 2 * self.size

    def busy_cycles(self, beats: Beats) -> int:
        return (len(beats) + 2 * self.size) * len(self.plan.stages)

    def sized_by(self, resource: str) -> list[str]:
        return ["size", "order"] if resource == "bram" else ["size", "growth", "twiddle_bits", "pipeline"]

    def facts(self) -> dict[str, Any]:
        return {"gain": self.plan.gain, "cycles to the first bin": first_bin_after(self.plan)}
