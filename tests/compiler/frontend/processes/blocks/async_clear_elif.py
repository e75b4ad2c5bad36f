"""A flip-flop with an asynchronous clear, whose clocked branch is an elif on the level of the clock."""

from myhdl import Signal, always, block


@block
def async_clear_elif(strobe, clear, y):
    @always(strobe.posedge, clear.posedge)
    def catch():
        if clear:
            y.next = False
        elif strobe:
            y.next = True

    return catch


def ports():
    return {
        "strobe": Signal(bool(0)),
        "clear": Signal(bool(0)),
        "y": Signal(bool(0)),
    }
