"""The stage `ratios`."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Interval
from myhdl import always, always_comb, always_seq, block

from hls.blocks.arith.division import serial_divider
from hls.blocks.common.riders import Riders
from hls.blocks.common.words import range_of
from hls.lang.beats import Beats
from hls.lang.fixed import FixedType
from hls.lang.numbers import Range, UInt
from hls.lang.payload import Payload
from hls.lang.signals import signal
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
        self._riders, ratio = (
            Riders(source, but=RATIOS.values()),
            FixedType(2 * self.fraction + 1, self.fraction),
        )
        return source.carrying(**dict.fromkeys(RATIOS.values(), ratio), **self._riders.types)

    def model(self, beats: Beats) -> Beats:
        fields, most = {}, self._quotient.hi
        for name, ratio in RATIOS.items():
            over, under = (beats[name][:, lane].astype(object) for lane in self._lanes)
            quotient = np.minimum((over << self.fraction) // np.maximum(under, 1), most)
            fields[ratio] = np.where(under == 0, most, quotient).astype(np.int64)
        return beats.carrying(**fields, **self._riders.of(beats))

    @block
    def hardware(self, clk: Any, rst: Any, inp: Stream, out: Stream, **pins: Any) -> Any:
        start, busy, done = signal(), signal(), [signal(), signal()]
        riders, (over, under) = self._riders.wires(inp, out), self._lanes
        dividers = [
            _ratio(clk, rst, start, lanes[over], lanes[under], ended, ratio, self.fraction)
            for lanes, ratio, ended in zip(
                (inp.mean, inp.variance), (out.mean_ratio, out.variance_ratio), done, strict=True
            )
        ]

        @always_comb
        def accept() -> None:
            inp.ready.next = not busy
            start.next = inp.valid and not busy

        @always_seq(clk.posedge, reset=rst)
        def follow() -> None:
            if start:
                busy.next = True
            elif done[0]:
                out.valid.next = True
            elif out.valid and out.ready:
                busy.next = False
                out.valid.next = False

        @always(clk.posedge)
        def keep() -> None:
            if start:
                for given, kept in riders:
                    kept.next = given

        return dividers, accept, follow, keep

    def busy_cycles(self, beats: Beats) -> int:
        return len(beats) * (2 * self.fraction + 4)


@block
def _ratio(
    clk: Any, rst: Any, start: Any, over: Any, under: Any, done: Any, ratio: Any, fraction: int
) -> Any:
    dividend, quotient = signal(Range(0, range_of(over).hi << fraction)), signal(UInt[2 * fraction])

    @always_comb
    def widen() -> None:
        dividend.next = over << fraction
        ratio.next = quotient

    return widen, serial_divider(clk, rst, start, dividend, under, done, quotient)
