"""A counter that wraps."""

from myhdl import always_comb, always_seq, block

from hls.lang.ports import Circuit, Clock, Enable, Out, Reset


@block
def counter(clk: Clock, rst: Reset, enable: Enable, count: Out, is_last: Out) -> Circuit:
    """Steps `count` in each enabled clock, and wraps to 0 at the top of its range. There `is_last` is set."""
    last = count.max - 1

    @always_comb
    def compare() -> None:
        is_last.next = count == last

    @always_seq(clk.posedge, reset=rst)
    def step() -> None:
        if enable:
            count.next = count + 1 if count < last else 0

    return compare, step
