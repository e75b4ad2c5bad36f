"""The stage `ratios`."""

from typing import Annotated

import numpy as np
from annotated_types import Interval
from myhdl import always_comb, block

from hls.blocks.arith.division import serial_divider
from hls.blocks.common.serial import serial_handshake
from hls.blocks.common.sideband import Sideband
from hls.blocks.common.words import range_of
from hls.lang.beats import Beats
from hls.lang.fixed import FixedType
from hls.lang.numbers import Range, UInt
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import signal, signals
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError

RATIOS = {"mean": "mean_ratio", "variance": "variance_ratio"}


class Ratios(Stage):
    """One channel's `mean` and `variance` over another's, in fixed point."""

    channels: tuple[Annotated[int, Interval(ge=1)], Annotated[int, Interval(ge=1)]] | None = None
    fraction: Annotated[int, Interval(ge=2, le=24)] = 12  # bits after the point, and as many before it

    def connect(self, source: Payload) -> Payload:
        count = min(source.vector(name).count for name in RATIOS)
        if count < 2 or (self.channels is None and count != 2):
            choose = f'Choose two with --set "{self.name}.channels=[1, 2]", or give' if count > 2 else "Give"
            hint = f"{choose} it two by signal.channels, or by 'channels' in the data's manifest."
            raise HlsError(f"it compares 2 channels, and its input has {count}", hint=hint)
        over, under = self.channels or (1, 2)
        if over == under or max(over, under) > count:
            raise HlsError(f"channels must be two different numbers from 1 to {count}")
        if any(source[name].range.lo < 0 for name in RATIOS):
            raise HlsError("its input may be negative", hint="Put magnitude or rectify before moments.")
        self._lanes, self._quotient = (over - 1, under - 1), UInt[2 * self.fraction]
        self._sideband = Sideband(source, but=RATIOS.values())
        ratio = FixedType(2 * self.fraction + 1, self.fraction)
        return self._sideband.payload(**dict.fromkeys(RATIOS.values(), ratio))

    def model(self, beats: Beats) -> Beats:
        fields, most = {}, self._quotient.hi
        for name, ratio in RATIOS.items():
            over, under = (beats[name][:, lane].astype(object) for lane in self._lanes)
            quotient = np.minimum((over << self.fraction) // np.maximum(under, 1), most)
            fields[ratio] = np.where(under == 0, most, quotient).astype(np.int64)
        return self._sideband.beats(beats, **fields)

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """One beat at a time, with a clock for each bit of a ratio. Both dividers end together."""
        (over, under), (start, done, also_done) = self._lanes, signals(bool, 3)
        return (
            _ratio(clk, rst, start, inp.mean[over], inp.mean[under], done, out.mean_ratio),
            _ratio(clk, rst, start, inp.variance[over], inp.variance[under], also_done, out.variance_ratio),
            serial_handshake(clk, rst, inp, out, start, done, self._sideband.wires(inp, out)),
        )

    def busy_cycles(self, beats: Beats) -> int:
        return len(beats) * (2 * self.fraction + 4)


@block
def _ratio(clk: Clock, rst: Reset, start: In, over: In, under: In, done: Out, ratio: Out) -> Circuit:
    """`ratio` has a sign, and as many bits before its point as after. The timing is the divider's."""
    fraction = len(ratio) // 2
    dividend, quotient = signal(Range(0, range_of(over).hi << fraction)), signal(UInt[2 * fraction])

    @always_comb
    def widen() -> None:
        dividend.next = over << fraction
        ratio.next = quotient

    return widen, serial_divider(clk, rst, start, dividend, under, done, quotient)
