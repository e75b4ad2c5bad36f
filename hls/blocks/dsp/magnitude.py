"""The stage `magnitude`."""

from typing import Annotated

import numpy as np
from annotated_types import Interval
from myhdl import always, block

from hls.blocks.arith.table_root import INDEX_BITS, ROOT_LATENCY, root_range, table_root, table_roots
from hls.blocks.common.delay import pipeline_handshake
from hls.blocks.common.sideband import Sideband
from hls.blocks.dsp.recordings import check_model_bits
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Range
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal, signals
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError

LATENCY = 2 + ROOT_LATENCY


class Magnitude(Stage):
    """The modulus of each lane of `re` and `im`, with a table's square root."""

    index_bits: Annotated[int, Interval(ge=4, le=14)] = INDEX_BITS

    def connect(self, source: Payload) -> Payload:
        re, im = source.vector("re"), source.vector("im")
        if re.count != im.count:
            raise HlsError(f"it needs as many lanes in 'im' as in 're', but its input has {source}")
        self._square = Range(0, (re.range | im.range).magnitude ** 2)
        self._power = Range(0, 2 * self._square.hi)
        check_model_bits("squares", self._power.bits)
        self._sideband = Sideband(source, but=["x"])
        roots = Array[root_range(self._power, self.index_bits), re.count]
        return self._sideband.payload(x=roots)

    def model(self, beats: Beats) -> Beats:
        power = beats["re"].astype(np.int64) ** 2 + beats["im"].astype(np.int64) ** 2
        return self._sideband.beats(beats, x=table_roots(power, self.index_bits))

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """The latency is LATENCY clocks, at a beat in every clock."""
        advance, lanes = signal(), len(out.x)
        re_squared, im_squared = signals(self._square, lanes), signals(self._square, lanes)
        powers = signals(self._power, lanes)

        @always(clk.posedge)
        def square() -> None:
            if advance:
                for i in range(lanes):
                    re_squared[i].next = inp.re[i] * inp.re[i]
                    im_squared[i].next = inp.im[i] * inp.im[i]
                    powers[i].next = re_squared[i] + im_squared[i]

        roots = [table_root(clk, powers[i], out.x[i], advance, self.index_bits) for i in range(lanes)]
        sideband = self._sideband.wires(inp, out)
        return square, roots, pipeline_handshake(clk, rst, inp, out, advance, LATENCY, sideband)
