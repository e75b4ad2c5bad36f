"""Two interfaces at the top that hold the same clock signal."""

from myhdl import Signal, always, block, intbv


class Lane:
    def __init__(self, clk):
        self.clk = clk
        self.data = Signal(intbv(0)[8:])


@block
def shared_clock_interfaces(source, y):
    @always(source.clk.posedge)
    def move():
        y.data.next = source.data

    return move


def ports():
    clk = Signal(bool(0))
    return {
        "source": Lane(clk),
        "y": Lane(clk),
    }
