"""The peripheral `result_leds`."""

from myhdl import always_seq, block

from hls.lang.numbers import Range
from hls.lang.payload import Payload
from hls.lang.peripheral import Peripheral, Taps
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal
from hls.lang.units import Duration
from hls.support.errors import HlsError


class ResultLeds(Peripheral):
    """Lights the LED of a classifier's prediction for a while. The next LED means "not identified"."""

    shows = True

    duration: Duration = "1 s"  # type: ignore[assignment]

    def connect(self, source: Payload, output: Payload, clock_hz: float) -> None:
        if "predicted" not in output or output["predicted"].lanes is not None:
            raise HlsError(f"it shows a class in 'predicted', but the design puts out {output}")
        self._classes = output["predicted"].range.hi + 1
        self._clocks = max(1, round(self.duration * clock_hz))

    @block
    def hardware(self, clk: Clock, rst: Reset, taps: Taps, **pads: Out) -> Circuit:
        """The LEDs change in the clock after a result."""
        result, leds, clocks = taps.result, taps.leds, self._clocks
        settled = result.settled if "settled" in result.payload else True
        left, one_each, all_lit = signal(Range(0, clocks)), self._classes <= len(leds), (1 << len(leds)) - 1

        @always_seq(clk.posedge, reset=rst)
        def show() -> None:
            if result.valid and result.ready and settled:
                leds.next = (1 << result.predicted if one_each else result.predicted + 1) & all_lit
                left.next = clocks - 1
            elif left != 0:
                left.next = left - 1
            else:
                leds.next = 0

        return show
