"""Hand-written HDL with one register where its Python has two."""

from myhdl import Signal, always, block


@block
def two_stage(clk, a, y):
    first = Signal(bool(0))

    @always(clk.posedge)
    def model():
        first.next = a
        y.next = first

    y.driven = "reg"
    return model


two_stage.verilog_code = "always @(posedge $clk) $y <= $a;"
two_stage.vhdl_code = "$y <= $a when rising_edge($clk);"


@block
def own_hdl_clock_unseen(clk, a, y):
    return two_stage(clk, a, y)


def ports():
    return {
        "clk": Signal(bool(0)),
        "a": Signal(bool(0)),
        "y": Signal(bool(0)),
    }
