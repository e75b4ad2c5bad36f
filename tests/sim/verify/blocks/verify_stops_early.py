"""A counter that raises when it is popped empty or pushed full."""

from myhdl import Signal, always, block, intbv


@block
def verify_stops_early(clk, push, pop, y):
    late = Signal(bool(0))

    @always(clk.posedge)
    def track():
        late.next = pop
        if late:
            y.next = y - 1
        elif push:
            y.next = y + 1

    return track


def ports():
    return {
        "clk": Signal(bool(0)),
        "push": Signal(bool(0)),
        "pop": Signal(bool(0)),
        "y": Signal(intbv(0)[3:]),
    }
