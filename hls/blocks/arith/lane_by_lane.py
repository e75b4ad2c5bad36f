"""Fills the lanes of an output one after another, from a unit that takes many clocks for each."""

from myhdl import always_comb, always_seq, block

from hls.blocks.common.delay import delay_together, shift_register
from hls.blocks.common.sideband import Sideband
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Reset
from hls.lang.signals import signal
from hls.lang.stream import Stream, field_signals


class LaneUnit:
    """`start` is high for a clock. `lane` then stands until `done` is, which comes with the `result`."""

    def __init__(self, lanes: int, result: Range) -> None:
        self.start, self.lane = signal(), signal(Range.below(lanes))
        self.done, self.result = signal(), signal(result)


Turn = LaneUnit


@block
def lane_by_lane(clk: Clock, rst: Reset, inp: Stream, out: Stream, unit: LaneUnit) -> Circuit:
    """Starts `unit` for each lane of `out.x`, a clock after the lane before is done, and hands `tag` on.

    The input is taken with the last result, so the unit may read it all the while.
    """
    results, busy = field_signals(out, "x"), signal()
    lanes, sideband = len(results), Sideband.tag(out.payload).wires(inp, out)

    @always_comb
    def accept() -> None:
        inp.ready.next = unit.done and unit.lane == lanes - 1

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        unit.start.next = False
        if out.ready:
            out.valid.next = False
        if unit.done and unit.lane < lanes - 1:
            unit.lane.next = unit.lane + 1
            unit.start.next = True
        elif unit.done:
            unit.lane.next = 0
            busy.next = False
            out.valid.next = True
        elif inp.valid and not busy and not out.valid:
            busy.next = True
            unit.start.next = True

    return (
        accept,
        count,
        shift_register(clk, unit.result, results, unit.done),
        delay_together(clk, [(inp.last, out.last), *sideband], 1, unit.done),
    )
