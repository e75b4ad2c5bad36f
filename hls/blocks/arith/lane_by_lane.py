"""Fills the lanes of an output one after another, from a unit that takes many clocks for each."""

import copy
from collections.abc import Sequence

from myhdl import always_comb, always_seq, block

from hls.blocks.common.counter import counter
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


def feeding(unit: LaneUnit, values: Range) -> LaneUnit:
    """For a unit that feeds this one: the same `start`, with a `done` and a `result` of its own."""
    earlier = copy.copy(unit)
    earlier.done, earlier.result = signal(), signal(values)
    return earlier


@block
def lane_by_lane(
    clk: Clock, rst: Reset, inp: Stream, out: Stream, unit: LaneUnit, order: Sequence[int] | None = None
) -> Circuit:
    """Starts `unit` for each lane of `out.x`, a clock after the lane before is done, and hands `tag` on.

    The input is taken with the last result, so the unit may read it all the while.
    A unit whose lanes overlap is started only once for each input, and gives its results in `order`.
    """
    results, busy, is_last = field_signals(out, "x"), signal(), signal()
    one_at_a_time = order is None
    arrivals = results if order is None else [results[lane] for lane in order]
    sideband = Sideband.tag(out.payload).wires(inp, out)

    @always_comb
    def accept() -> None:
        inp.ready.next = unit.done and is_last

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        begins = inp.valid and not busy and not out.valid
        unit.start.next = begins or (one_at_a_time and unit.done and not is_last)
        busy.next = begins or (busy and not inp.ready)
        out.valid.next = inp.ready or (out.valid and not out.ready)

    return (
        (accept, follow),
        counter(clk, rst, unit.done, unit.lane, is_last),
        shift_register(clk, unit.result, arrivals, unit.done),
        delay_together(clk, [(inp.last, out.last), *sideband], 1, unit.done),
    )
