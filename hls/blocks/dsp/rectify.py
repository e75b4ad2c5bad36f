"""The stage `rectify`."""

import numpy as np
from myhdl import always, block

from hls.blocks.common.delay import pipeline_handshake
from hls.blocks.common.sideband import Sideband
from hls.lang.beats import Beats, dtype_for
from hls.lang.numbers import Array, Range
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream


class Rectify(Stage):
    """The absolute value of every channel. It is exact: -128 becomes 128."""

    def connect(self, source: Payload) -> Payload:
        x = source.vector("x")
        self._sideband = Sideband.tag(source)
        return self._sideband.payload(x=Array[Range(0, x.range.magnitude), x.count])

    def model(self, beats: Beats) -> Beats:
        return self._sideband.beats(beats, x=np.abs(beats["x"], dtype=dtype_for(self.output["x"].range)))

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """The latency is one clock, at a beat in every clock."""
        advance, channels = signal(), len(inp.x)

        @always(clk.posedge)
        def rectify() -> None:
            if advance and inp.valid:
                for i in range(channels):
                    out.x[i].next = abs(inp.x[i])

        return pipeline_handshake(clk, rst, inp, out, advance, 1, self._sideband.wires(inp, out)), rectify
