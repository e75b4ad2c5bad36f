import numpy as np
import pytest
from myhdl import always_comb, always_seq, block

from hls import Array, HlsError, Int, Payload, Stage
from hls.data.stimulus.random_beats import random_beats
from hls.sim import HARDWARE_ENGINES
from hls.sim.run import simulate
from tests.harness import BACK_PRESSURE, chain

PAYLOAD = Payload({"x": Array[Int[70], 5]})
needs_all = pytest.mark.needs("iverilog", "ghdl", "verilator")


class Triple(Stage):
    fault: str = ""

    def connect(self, source):
        return source.carrying(x=Array[source["x"].range.sum_of(3), 5])

    def model(self, beats):
        return beats.replace(x=beats["x"] * 3)

    def timeout_cycles(self, beats):
        return 100

    @block
    def hardware(self, clk, rst, inp, out):
        fault = self.fault

        @always_comb
        def accept():
            inp.ready.next = (out.ready or not out.valid) and fault != "stuck"

        @always_seq(clk.posedge, reset=rst)
        def multiply():
            if inp.ready:
                out.valid.next = inp.valid or fault == "chatty"
                out.last.next = inp.last
                for lane in range(5):
                    out.x[lane].next = inp.x[lane] * 3
                if fault == "wrong" and inp.x[2] == 3:
                    out.x[2].next = 8

        return accept, multiply


def two_stages(fault=""):
    stages = [Triple(), Triple(fault=fault)]
    stages[0].name, stages[1].name = "first", "second"
    return chain(stages, PAYLOAD, random_beats(PAYLOAD, 60))


@needs_all
def test_all_engines_agree_to_the_cycle_and_write_waves(tmp_path):
    design = two_stages()
    results = [
        simulate(design, engine, tmp_path / f"{engine}.vcd", BACK_PRESSURE) for engine in HARDWARE_ENGINES
    ]
    assert [result.mismatches for result in results] == [0] * len(HARDWARE_ENGINES)
    assert len({result.cycles for result in results}) == 1
    for result in results:
        assert np.array_equal(result.output["x"], design.stimulus["x"] * 9)
        assert "$enddefinitions" in (tmp_path / f"{result.engine}.vcd").read_text()


def test_latency_and_cycles_are_counted():
    result = simulate(two_stages(), "auto")
    assert (result.engine, result.cycles, result.metrics["latency_cycles"]) == ("netlist", 2 + 60 + 2, 2)


@needs_all
@pytest.mark.parametrize("engine", HARDWARE_ENGINES)
def test_the_first_difference_names_stage_cycle_and_both_values(engine):
    result = simulate(two_stages("wrong"), engine)
    assert (
        result.difference == "stage 'second', cycle 7, output 3: x[2] is 8 in the circuit and 9 in the model"
    )


@needs_all
@pytest.mark.parametrize("engine", HARDWARE_ENGINES)
def test_a_stall_ends_with_a_message(engine):
    result = simulate(two_stages("stuck"), engine)
    assert result.mismatches > 0
    assert "the run stalled" in result.difference
    assert "stage 'second' took 0 of 60 inputs" in result.difference


@pytest.mark.parametrize("engine", ["myhdl", "netlist"])
def test_a_circuit_that_never_stops_talking_is_stopped(engine):
    assert simulate(two_stages("chatty"), engine).mismatches > 0


def test_a_model_outside_its_type_is_an_error():
    design = two_stages()
    design.stages[0].model = lambda beats: beats.replace(x=beats["x"] * 4)
    with pytest.raises(HlsError, match="outside its type"):
        simulate(design, "model")
