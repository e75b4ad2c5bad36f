"""Fills the lanes of an output one after another, from a unit that takes many clocks for each."""

from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.tags import tag_of
from hls.lang.numbers import Range
from hls.lang.signals import signal
from hls.lang.stream import Stream


class Turn:
    """`start` is high for a clock. `lane` then stands until `done` is, which comes with the `result`."""

    def __init__(self, lanes: int, result: Range) -> None:
        self.start, self.lane = signal(), signal(Range.below(lanes))
        self.done, self.result = signal(), signal(result)


@block
def lane_by_lane(clk: Any, rst: Any, inp: Stream, out: Stream, turn: Turn) -> Any:
    """The input is taken with the last result, so the unit may read it all the while."""
    lanes, busy = len(out.x), signal()
    tag_in, tag_out = tag_of(inp), tag_of(out)

    @always_comb
    def accept() -> None:
        inp.ready.next = turn.done and turn.lane == lanes - 1

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        turn.start.next = False
        if out.ready:
            out.valid.next = False
        if turn.done and turn.lane < lanes - 1:
            turn.lane.next = turn.lane + 1
            turn.start.next = True
        elif turn.done:
            turn.lane.next = 0
            busy.next = False
            out.valid.next = True
        elif inp.valid and not busy and not out.valid:
            busy.next = True
            turn.start.next = True

    @always(clk.posedge)
    def gather() -> None:
        if turn.done:
            for i in range(lanes - 1):
                out.x[i].next = out.x[i + 1]
            out.x[lanes - 1].next = turn.result
            out.last.next = inp.last
            tag_out.next = tag_in

    return accept, count, gather
