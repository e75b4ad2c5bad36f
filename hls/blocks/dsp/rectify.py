"""The stage `rectify`."""

from typing import Any

import numpy as np
from myhdl import always, block

from hls.blocks.common.delay import pipeline_handshake
from hls.blocks.common.tags import tag_of, tagged_beats, tagged_payload
from hls.lang.beats import Beats, dtype_for
from hls.lang.numbers import Array, Range
from hls.lang.payload import Payload
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream


class Rectify(Stage):
    """The absolute value of every channel. It is exact: -128 becomes 128."""

    def connect(self, source: Payload) -> Payload:
        x = source.vector("x")
        return tagged_payload(source, Array[Range(0, x.range.magnitude), x.count])

    def model(self, beats: Beats) -> Beats:
        return tagged_beats(beats, np.abs(beats["x"], dtype=dtype_for(self.output["x"].range)))

    @block
    def hardware(self, clk: Any, rst: Any, inp: Stream, out: Stream, **pins: Any) -> Any:
        advance, channels = signal(), len(inp.x)
        tag_in, tag_out = tag_of(inp), tag_of(out)

        @always(clk.posedge)
        def rectify() -> None:
            if advance and inp.valid:
                tag_out.next = tag_in
                for i in range(channels):
                    out.x[i].next = abs(inp.x[i])

        return pipeline_handshake(clk, rst, inp, out, advance, 1), rectify
