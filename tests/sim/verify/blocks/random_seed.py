"""A block that draws its start value at random when it is built, so two builds of it differ."""

import random

from myhdl import Signal, always, block, intbv, modbv


@block
def random_seed(clk, y):
    state = Signal(modbv(random.randrange(1, 2**32))[32:])

    @always(clk.posedge)
    def step():
        state.next = state * 5 + 1
        y.next = state

    return step


def ports():
    return {
        "clk": Signal(bool(0)),
        "y": Signal(intbv(0)[32:]),
    }
