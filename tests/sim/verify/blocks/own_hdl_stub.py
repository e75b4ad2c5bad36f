"""Hand-written HDL in both languages over a Python body that is only a placeholder."""

from myhdl import Signal, always, block, intbv


@block
def own_hdl_stub(a, y):
    @always(a)
    def placeholder():
        pass

    y.driven = "wire"
    return placeholder


own_hdl_stub.verilog_code = "assign $y = ~$a;"
own_hdl_stub.vhdl_code = "$y <= not $a;"


def ports():
    return {
        "a": Signal(intbv(0)[4:]),
        "y": Signal(intbv(0)[4:]),
    }
