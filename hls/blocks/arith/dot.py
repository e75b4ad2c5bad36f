"""The stage `dot`."""

from typing import Annotated

from annotated_types import Interval
from myhdl import block

from hls.blocks.arith.dot_product import dot_latency, dot_product, dot_range
from hls.blocks.common.delay import pipeline_handshake
from hls.lang.beats import Beats, dtype_for
from hls.lang.numbers import Array, Range
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError


class Dot(Stage):
    """The exact dot product of two vectors, one in every clock."""

    lanes: Annotated[int, Interval(ge=1, le=1024)] = 16
    bits: Annotated[int, Interval(ge=2, le=64)] = 8
    signed: bool = True

    def takes(self) -> Payload:
        vector = Array[Range.of_bits(self.bits, self.signed), self.lanes]
        return Payload({"a": vector, "b": vector})

    def connect(self, source: Payload) -> Payload:
        a, b = source.vector("a"), source.vector("b")
        if a.count != b.count:
            raise HlsError(f"it needs two arrays of one length, but its input has {source}")
        return source.carrying(total=dot_range(a.range, b.range, a.count))

    def model(self, beats: Beats) -> Beats:
        exact = dtype_for(self.output["total"].range)
        return beats.carrying(total=(beats["a"].astype(exact) * beats["b"].astype(exact)).sum(axis=1))

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """Its latency is `dot_latency`."""
        advance = signal()
        return (
            pipeline_handshake(clk, rst, inp, out, advance, dot_latency(len(inp.a))),
            dot_product(clk, inp.a, inp.b, out.total, advance),
        )
