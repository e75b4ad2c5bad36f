"""The stage `moments`."""

from typing import Annotated

import numpy as np
from annotated_types import Interval
from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.delay import pipeline_handshake
from hls.blocks.common.sideband import Sideband
from hls.blocks.dsp.recordings import MODEL_BITS, check_model_bits, positions
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Range
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal, signals
from hls.lang.stage import Stage
from hls.lang.stream import Stream, rewired
from hls.support.errors import HlsError

LATENCY = 4


class Moments(Stage):
    """The mean and the variance of each lane, over every `size` beats or over each spectrum."""

    size: Annotated[int, Interval(ge=2, le=65536)] | None = None
    fraction: Annotated[int, Interval(ge=0, le=16)] = 4

    def connect(self, source: Payload) -> Payload:
        x = source.vector("x")
        self._size = self.size or (source["bin"].range.hi + 1 if "bin" in source else 0)
        if not self._size or self._size & self._size - 1:
            raise HlsError("it needs a size that is a power of two, unless it follows an fft")
        check_model_bits(
            "sums",
            2 * (x.range.magnitude * self._size).bit_length(),
            "Lower size, or the width of the input.",
        )
        self._sideband = Sideband(source, but=["bin", "mean", "variance"])
        mean = Range(x.range.lo << self.fraction, x.range.hi << self.fraction)
        variance = Range(0, (x.range.hi - x.range.lo) ** 2 << self.fraction >> 2)
        return self._sideband.payload(mean=Array[mean, x.count], variance=Array[variance, x.count])

    def model(self, beats: Beats) -> Beats:
        size = self._size
        ends = np.flatnonzero(positions(beats) % size == size - 1)
        frames = beats["x"][ends[:, None] - np.arange(size)].astype(np.int64)
        total, squares = frames.sum(axis=1).astype(object), (frames**2).sum(axis=1).astype(object)
        mean = (total << self.fraction) // size
        variance = (size * squares - total**2 << self.fraction) // size**2
        kind = np.int64 if self.output["variance"].range.bits <= MODEL_BITS else object
        return self._sideband.beats(
            beats.take(ends), mean=mean.astype(np.int64), variance=variance.astype(kind)
        )

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """A result follows the last of its beats by LATENCY clocks. It takes a beat in every clock."""
        values, size, lanes, fraction = self.source["x"].range, self._size, len(inp.x), self.fraction
        most, shift = values.magnitude, size.bit_length() - 1
        sums, sums_of_squares = Range(values.lo * size, values.hi * size), Range(0, size * most**2)
        value, square = signals(values, lanes), signals(Range(0, most**2), lanes)
        total, squares = signals(sums, lanes), signals(sums_of_squares, lanes)
        whole_total, whole_squares = signals(sums, lanes), signals(sums_of_squares, lanes)
        total_squared = signals(Range(0, (size * most) ** 2), lanes)
        count, advance = signal(Range.below(size)), signal()
        adding, first, closing = signals(bool, 3)

        @always_comb
        def select() -> None:
            closing.next = inp.valid and count == size - 1

        @always_seq(clk.posedge, reset=rst)
        def follow() -> None:
            if advance:
                if inp.valid:
                    count.next = 0 if inp.last else (count + 1) % size
                adding.next = inp.valid
                first.next = count == 0

        @always(clk.posedge)
        def add_up() -> None:
            if advance:
                for i in range(lanes):
                    value[i].next = inp.x[i]
                    square[i].next = inp.x[i] * inp.x[i]
                    if adding:
                        total[i].next = value[i] + (0 if first else total[i])
                        squares[i].next = square[i] + (0 if first else squares[i])
                    whole_total[i].next = total[i]
                    whole_squares[i].next = squares[i]
                    total_squared[i].next = total[i] * total[i]
                    spread = size * whole_squares[i] - total_squared[i]
                    out.mean[i].next = int(whole_total[i]) << fraction >> shift
                    out.variance[i].next = spread << fraction >> 2 * shift

        ends, sideband = rewired(inp, valid=closing), self._sideband.wires(inp, out)
        return select, follow, add_up, pipeline_handshake(clk, rst, ends, out, advance, LATENCY, sideband)
