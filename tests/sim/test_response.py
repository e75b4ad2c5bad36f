import numpy as np
import pytest
from myhdl import always_comb, always_seq, block

import hls
from hls import Beats, Payload, Stage, UInt, signal
from hls.design.test_plan.traffic import STALLING, STEADY
from hls.sim.run import simulate
from tests.harness import chain

PAYLOAD = Payload({"x": UInt[8]})


class Slow(Stage):
    """Works on each beat for `cycles` cycles, and then passes on one in `every`."""

    cycles: int
    every: int = 1
    keeps_origin: bool = True

    def model(self, beats):
        kept = beats.take(slice(self.every - 1, None, self.every))
        return kept if self.keeps_origin else Beats.of(kept.fields, kept.last)

    @block
    def hardware(self, clk, rst, inp, out):
        cycles, every, left, turn = self.cycles, self.every, signal(UInt[8]), signal(UInt[8])

        @always_comb
        def accept():
            inp.ready.next = left == 0 and not out.valid

        @always_seq(clk.posedge, reset=rst)
        def work():
            if inp.valid and inp.ready:
                left.next, out.x.next, out.last.next = cycles - 1, inp.x, inp.last
            elif left != 0:
                left.next = left - 1
                if left == 1:
                    out.valid.next, turn.next = turn == every - 1, (turn + 1) % every
            elif out.ready:
                out.valid.next = False

        return accept, work


def design_of(*stages):
    for number, stage in enumerate(stages):
        stage.name = f"slow{number}"
    return chain(stages, PAYLOAD, Beats.of({"x": np.arange(60)}))


@pytest.mark.parametrize(
    "engine, traffic",
    [
        ("netlist", STEADY),
        ("netlist", STALLING),
        ("myhdl", STEADY),
        pytest.param("icarus", STEADY, marks=pytest.mark.needs("iverilog")),
        pytest.param("ghdl", STEADY, marks=pytest.mark.needs("ghdl")),
    ],
)
def test_it_spans_all_stages_and_leaves_out_the_queue(engine, traffic):
    metrics = simulate(design_of(Slow(cycles=3), Slow(cycles=20, every=4)), engine, traffic=traffic).metrics
    assert metrics["response_cycles"] == 3 + 20 < metrics["latency_cycles"]


def test_the_newest_input_is_found_where_origin_does_not_name_it():
    design = design_of(Slow(cycles=5, every=4, keeps_origin=False), Slow(cycles=2))
    assert simulate(design, "netlist").metrics["response_cycles"] == 5 + 2


def test_the_slowest_input_of_a_loop_counts():
    pairs = {"a": [6] * 50 + [46368] + [6] * 9, "b": [3] * 50 + [28657] + [3] * 9}
    metrics = hls.simulate("gcd", pairs).metrics
    assert metrics["response_cycles"] == metrics["latency_cycles"] > 100


def test_a_training_does_not_count_and_its_file_is_that_of_the_whole_run(tmp_path):
    settings = {"svm.epochs": 1, "svm.save": tmp_path / "svms.json"}
    hls.simulate(hls.load("smo", settings), engine="model")
    whole = (tmp_path / "svms.json").read_bytes()
    metrics = hls.simulate(hls.load("smo", settings)).metrics
    assert metrics["response_cycles"] == metrics["latency_cycles"]
    assert (tmp_path / "svms.json").read_bytes() == whole
