"""Logic whose only assignment without a default is behind a signal that nothing drives: no latch."""

from myhdl import Signal, always_comb, block, intbv


@block
def latch_tied_off(a, b, y, y_trace):
    tracing = Signal(bool(0))  # the option is off: nothing drives this

    @always_comb
    def pick():
        y.next = a ^ b
        if tracing and a == b:
            y_trace.next = True

    return pick


def ports():
    return {
        "a": Signal(intbv(0)[4:]),
        "b": Signal(intbv(0)[4:]),
        "y": Signal(intbv(0)[4:]),
        "y_trace": Signal(bool(0)),
    }
