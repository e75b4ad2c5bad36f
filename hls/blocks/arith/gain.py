"""The stage `gain`."""

from typing import Annotated

from annotated_types import Interval
from myhdl import always, block

from hls.blocks.arith.gains import DEVIATIONS, Deviations, Gains, HostGains, scaler
from hls.blocks.arith.lane_by_lane import LaneUnit, feeding, lane_by_lane
from hls.blocks.common.serial import SerialStage
from hls.blocks.common.sideband import Sideband
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Int
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.registers import RegisterBus
from hls.lang.stream import Stream
from hls.support.errors import HlsError


class Gain(HostGains, SerialStage):
    """Centres and scales each lane through a divider, and saturates. A host can change the fitted gains."""

    bits: Annotated[int, Interval(ge=2, le=32)] = 8
    deviations: Deviations = DEVIATIONS

    def connect(self, source: Payload) -> Payload:
        x = source.vector("x")
        self.gains = Gains([f"x_{lane}" for lane in range(x.count)], x.range, self.bits, self.deviations)
        return Sideband.tag(source).payload(x=Array[Int[self.bits], x.count])

    def fit(self, training: Beats) -> None:
        if not len(training):
            raise HlsError("no training row reaches it, so it cannot fit its gains")
        self.gains.fit(training["x"])

    def model(self, beats: Beats) -> Beats:
        return Sideband.tag(self.source).beats(beats, x=self.gains.apply(beats["x"]))

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """Each lane takes `Gains.cycles` clocks."""
        unit = LaneUnit(len(out.x), Int[self.bits])
        raw = feeding(unit, self.gains.values)
        raw.done = unit.start

        @always(clk.posedge)
        def choose() -> None:
            if unit.start:
                raw.result.next = inp.x[unit.lane]

        scaling = scaler(clk, rst, RegisterBus(pins), raw, unit, self.gains)
        return lane_by_lane(clk, rst, inp, out, unit), choose, scaling

    def notes(self, beats: Beats) -> list[str]:
        return self.gains.notes(beats["x"])

    def beat_cycles(self) -> int:
        return self.output["x"].count * self.gains.cycles
