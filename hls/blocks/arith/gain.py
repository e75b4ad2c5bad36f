"""The stage `gain`."""

from typing import Annotated, Any

from annotated_types import Interval
from myhdl import always, block

from hls.blocks.arith.gains import DEVIATIONS, Deviations, Gains, HostGains, scaler
from hls.blocks.arith.lane_by_lane import Turn, lane_by_lane
from hls.blocks.common.tags import tagged_beats, tagged_payload
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Int
from hls.lang.payload import Payload
from hls.lang.registers import RegisterBus
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError


class Gain(HostGains, Stage):
    """Centres and scales each lane through a divider, and saturates. A host can change the fitted gains."""

    bits: Annotated[int, Interval(ge=2, le=32)] = 8
    deviations: Deviations = DEVIATIONS

    def connect(self, source: Payload) -> Payload:
        x = source.vector("x")
        self.gains = Gains([f"x_{lane}" for lane in range(x.count)], x.range, self.bits, self.deviations)
        return tagged_payload(source, Array[Int[self.bits], x.count])

    def fit(self, training: Beats) -> None:
        if not len(training):
            raise HlsError("no training row reaches it, so it cannot fit its gains")
        self.gains.fit(training["x"])

    def model(self, beats: Beats) -> Beats:
        return tagged_beats(beats, self.gains.apply(beats["x"]))

    @block
    def hardware(self, clk: Any, rst: Any, inp: Stream, out: Stream, **pins: Any) -> Any:
        turn, value = Turn(len(out.x), Int[self.bits]), signal(self.gains.values)

        @always(clk.posedge)
        def choose() -> None:
            if turn.start:
                value.next = inp.x[turn.lane]

        unit = scaler(clk, rst, RegisterBus(pins), turn.start, value, turn, self.gains)
        return lane_by_lane(clk, rst, inp, out, turn), choose, unit

    def notes(self, beats: Beats) -> list[str]:
        return self.gains.notes(beats["x"])

    def timeout_cycles(self, beats: Beats) -> int:
        return super().timeout_cycles(beats) + self.output["x"].count * self.gains.cycles

    def busy_cycles(self, beats: Beats) -> int:
        return len(beats) * self.output["x"].count * self.gains.cycles
