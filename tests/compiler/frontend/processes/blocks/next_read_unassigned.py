"""Reads .next of a register before anything assigned it in that cycle, which is simply its present value."""

from myhdl import Signal, always, block, modbv


@block
def next_read_unassigned(clk, up, y):
    @always(clk.posedge)
    def count():
        if up:
            y.next = y.next + 1

    return count


def ports():
    return {
        "clk": Signal(bool(0)),
        "up": Signal(bool(0)),
        "y": Signal(modbv(0)[6:]),
    }
