"""Veriloggen's threads make a state machine of a function."""

import math

from veriloggen import Module
from veriloggen.thread import Thread

from benchmarks.peers.circuit import Circuit


def circuit(job: str) -> Circuit:
    assert job == "gcd"
    module = Module(job)
    clk, rst, start = (module.Input(name) for name in ("clk", "rst", "start"))
    a_in, b_in = module.Input("a_in", 16), module.Input("b_in", 16)
    result, done = module.OutputReg("result", 16, initval=0), module.OutputReg("done", initval=0)

    def gcd() -> None:
        while True:
            while not start:
                pass
            a, b = a_in, b_in
            while a != b:
                if a > b:
                    a -= b
                else:
                    b -= a
            result.value = a
            done.value = 1
            done.value = 0

    Thread(module, "state", clk, rst, gcd, datawidth=17).start()  # its variables are signed
    wiring = "gcd peer(clk, rst, 1'b1, 16'd1071, 16'd462, result, done);"
    return Circuit({"gcd.v": module.to_verilog()}, job, wiring, 16, math.gcd(1071, 462))
