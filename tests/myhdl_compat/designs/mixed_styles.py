"""Plain functions, methods and blocks inside one another."""

from myhdl import Signal, always, always_comb, block, instances, modbv


def register(clk, d, q):
    @always(clk.posedge)
    def hold():
        q.next = d

    return hold


def inverter(a, y):
    @always_comb
    def flip():
        y.next = ~a

    top = len(a) - 1  # noqa: F841
    inverter.verilog_code = "always @* $y = ~$a[$top:0];"
    y.driven = "reg"
    return flip


class Offset:
    def __init__(self, amount):
        self.amount = amount

    def add(self, a, y):
        @always_comb
        def plus():
            y.next = a + self.amount

        return [plus]


@block
def line(clk, d, q, depth):
    taps = [d, *(Signal(modbv(0)[len(d) :]) for _ in range(depth - 1)), q]
    return [register(clk, taps[n], taps[n + 1]) for n in range(depth)]


def front(clk, d, q):
    raised = Signal(modbv(0)[len(d) :])
    return Offset(3).add(d, raised), line(clk, raised, q, 2)


def mixed_styles(clk, d, y):
    late = Signal(modbv(0)[len(d) :])
    first = front(clk, d, late)  # noqa: F841
    second = inverter(late, y)  # noqa: F841
    return instances()


def ports(width=4):
    return {"clk": Signal(bool(0)), "d": Signal(modbv(0)[width:]), "y": Signal(modbv(0)[width:])}
