"""The stage `sqrt`."""

from typing import Annotated, Literal

from annotated_types import Interval
from myhdl import always_comb, block

from hls.blocks.arith.lane_by_lane import LaneUnit, lane_by_lane
from hls.blocks.arith.newton_root import exact_root_range, exact_roots, newton_cycles, newton_root
from hls.blocks.arith.table_root import INDEX_BITS, ROOT_LATENCY, root_range, table_root, table_roots
from hls.blocks.common.delay import pipeline_handshake
from hls.blocks.common.serial import SerialStage
from hls.blocks.common.sideband import Sideband
from hls.blocks.common.words import range_of
from hls.lang.beats import Beats
from hls.lang.numbers import Array, UInt
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal
from hls.lang.stream import Stream, field_signals
from hls.support.errors import HlsError

MOST_BITS = 63


class Sqrt(SerialStage):
    """The square root of `x` by table, one in every clock, or exactly by Newton-Raphson steps."""

    bits: Annotated[int, Interval(ge=2, le=MOST_BITS)] = 32
    method: Literal["table", "newton"] = "table"
    index_bits: Annotated[int, Interval(ge=4, le=14)] = INDEX_BITS

    def takes(self) -> Payload:
        return Payload({"x": UInt[self.bits]})

    def connect(self, source: Payload) -> Payload:
        x = source["x"]
        if x.range not in UInt[MOST_BITS] or x.fraction:
            raise HlsError(
                f"it needs unsigned integers of at most {MOST_BITS} bits, but its input has {source}"
            )
        root = exact_root_range(x.range) if self.method == "newton" else root_range(x.range, self.index_bits)
        return Sideband.tag(source).payload(x=root if x.lanes is None else Array[root, x.lanes])

    def model(self, beats: Beats) -> Beats:
        x = beats["x"]
        roots = exact_roots(x) if self.method == "newton" else table_roots(x, self.index_bits)
        return Sideband.tag(self.source).beats(beats, x=roots)

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """By table, its latency is ROOT_LATENCY. By Newton's method, a lane takes up to `newton_cycles`."""
        if self.method == "newton":
            return _newton_roots(clk, rst, inp, out)
        advance, sideband = signal(), Sideband.tag(self.source).wires(inp, out)
        lanes = zip(field_signals(inp, "x"), field_signals(out, "x"), strict=True)
        roots = [table_root(clk, value, root, advance, self.index_bits) for value, root in lanes]
        return pipeline_handshake(clk, rst, inp, out, advance, ROOT_LATENCY, sideband), roots

    def beat_cycles(self) -> int:
        x = self.source["x"]
        return x.count * (newton_cycles(x.range) + 1) if self.method == "newton" else 1


@block
def _newton_roots(clk: Clock, rst: Reset, inp: Stream, out: Stream) -> Circuit:
    """One unit serves the lanes in order."""
    values = field_signals(inp, "x")
    unit, value = LaneUnit(len(values), out.payload["x"].range), signal(range_of(values[0]))

    @always_comb
    def choose() -> None:
        value.next = values[unit.lane]

    root = newton_root(clk, rst, unit.start, value, unit.done, unit.result)
    return lane_by_lane(clk, rst, inp, out, unit), choose, root
