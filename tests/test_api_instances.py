"""`hls.convert` and `hls.verify` on MyHDL that the caller has built."""

import functools
import random

import pytest
from myhdl import Signal, Simulation, always, block, delay, modbv

import hls


def stepper(clk, y, step):
    @always(clk.posedge)
    def count():
        y.next = y + step

    return count


@block
def dice(clk, y, drawn):
    drawn.append(step := random.randrange(2**29, 2**30))

    @always(clk.posedge)
    def count():
        y.next = y + step

    return count


def signals():
    return Signal(False), Signal(modbv(0)[40:])


def test_the_instance_itself_is_converted_and_its_simulation_goes_on(tmp_path):
    (clk, y), drawn = signals(), []
    dut = dice(clk, y, drawn)

    @block
    def bench():
        @always(delay(5))
        def tick():
            clk.next = not clk

        return tick

    simulation = Simulation(dut, bench())
    try:
        simulation.run(30, quiet=1)
        paths = hls.convert(dut, "Verilog", tmp_path, name="rolled")
        simulation.run(30, quiet=1)
        assert len(drawn) == 1 and y == 6 * drawn[0]
    finally:
        simulation.quit()
    assert f"{drawn[0]:x}" in (tmp_path / "rolled/verilog/rolled.v").read_text()
    assert tmp_path / "rolled/tb/tb_rolled.v" in paths


@pytest.mark.needs("iverilog", "ghdl")
def test_verify_takes_an_instance_or_a_call_of_a_plain_function():
    for design in (dice(*signals(), []), functools.partial(stepper, *signals(), step=3)):
        found = hls.verify(design, count=20)
        assert found and (found.failures, found.cycles) == ({"verilog": None, "vhdl": None}, 20)
