"""A left shift by a difference of wide counters, stored in a modbv that keeps only 64 bits."""

from myhdl import Signal, always, block, intbv, modbv


@block
def shift_wide_amount(clk, head, tail, byte, y):
    @always(clk.posedge)
    def slide():
        if head >= tail:
            y.next = (y << ((head - tail) * 8)) | byte

    return slide


def ports():
    return {
        "clk": Signal(bool(0)),
        "head": Signal(intbv(0)[12:]),
        "tail": Signal(intbv(0)[12:]),
        "byte": Signal(intbv(0)[8:]),
        "y": Signal(modbv(0)[64:]),
    }
