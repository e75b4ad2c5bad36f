"""A clock that is only wired through a process, together with its data, so nothing races."""

from myhdl import Signal, always, always_comb, block, intbv


class Socket:
    def __init__(self):
        self.clk = Signal(bool(0))
        self.d = Signal(intbv(0)[8:])


@block
def clock_copied(clk, d, y):
    inner = Socket()

    @always_comb
    def wire_up():
        inner.clk.next = clk
        inner.d.next = d

    @always(inner.clk.posedge)
    def hold():
        y.next = inner.d

    return wire_up, hold


def ports():
    return {
        "clk": Signal(bool(0)),
        "d": Signal(intbv(0)[8:]),
        "y": Signal(intbv(0)[8:]),
    }
