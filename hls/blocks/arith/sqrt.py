"""The stage `sqrt`."""

import copy
from typing import Annotated, Any, Literal

from annotated_types import Interval
from myhdl import always_comb, block

from hls.blocks.arith.lane_by_lane import Turn, lane_by_lane
from hls.blocks.arith.newton_root import exact_root_range, exact_roots, newton_cycles, newton_root
from hls.blocks.arith.table_root import INDEX_BITS, ROOT_LATENCY, root_range, table_root, table_roots
from hls.blocks.common.delay import delay, pipeline_handshake
from hls.blocks.common.tags import tag_of, tagged_beats, tagged_payload
from hls.blocks.common.words import range_of
from hls.lang.beats import Beats
from hls.lang.numbers import Array, UInt
from hls.lang.payload import Payload
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError

MOST_BITS = 63


class Sqrt(Stage):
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
        return tagged_payload(source, root if x.lanes is None else Array[root, x.lanes])

    def model(self, beats: Beats) -> Beats:
        x = beats["x"]
        return tagged_beats(
            beats, exact_roots(x) if self.method == "newton" else table_roots(x, self.index_bits)
        )

    @block
    def hardware(self, clk: Any, rst: Any, inp: Stream, out: Stream, **pins: Any) -> Any:
        if self.method == "newton":
            return _roots_in_turn(clk, rst, inp, out)
        advance = signal()
        lanes = zip(inp.x, out.x, strict=True) if self.source["x"].lanes else [(inp.x, out.x)]
        return (
            pipeline_handshake(clk, rst, inp, out, advance, ROOT_LATENCY),
            delay(clk, tag_of(inp), tag_of(out), ROOT_LATENCY, advance),
            [table_root(clk, value, root, advance, self.index_bits) for value, root in lanes],
        )

    @property
    def _beat_cycles(self) -> int:
        x = self.source["x"]
        return x.count * (newton_cycles(x.range) + 1) if self.method == "newton" else 1

    def timeout_cycles(self, beats: Beats) -> int:
        return super().timeout_cycles(beats) + self._beat_cycles

    def busy_cycles(self, beats: Beats) -> int:
        return len(beats) * self._beat_cycles


@block
def _roots_in_turn(clk: Any, rst: Any, inp: Stream, out: Stream) -> Any:
    values, gathered = inp.x, copy.copy(out)
    if inp.payload["x"].lanes is None:
        values, vars(gathered)["x"] = [inp.x], [out.x]
    turn, value = Turn(len(values), out.payload["x"].range), signal(range_of(values[0]))

    @always_comb
    def choose() -> None:
        value.next = values[turn.lane]

    root = newton_root(clk, rst, turn.start, value, turn.done, turn.result)
    return lane_by_lane(clk, rst, inp, gathered, turn), choose, root
