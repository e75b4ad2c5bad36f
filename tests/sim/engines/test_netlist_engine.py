import re

import numpy as np
import pytest
from myhdl import always_comb, block

import hls
from hls import HlsError, Int, Payload, Stage
from hls.data.stimulus.random_beats import random_beats
from hls.design.load import load_design
from hls.design.reference import run_models
from hls.design.test_plan.excerpt import excerpt
from hls.sim.job import Job
from hls.sim.run import run_engine, simulate
from tests.harness import BACK_PRESSURE, chain

PAYLOAD = Payload({"x": Int[8]})


@block
def copy(a, y):
    @always_comb
    def logic():
        y.next = a

    copy.verilog_code, copy.vhdl_code = "assign $y = $a;", "$y <= $a;"
    return logic


class Wires(Stage):
    kind: str = "plain"

    def model(self, beats):
        return beats

    @block
    def hardware(self, clk, rst, inp, out):
        kind = self.kind

        @always_comb
        def handshake():
            out.valid.next = inp.valid and (out.ready or kind != "valid waits")
            inp.ready.next = out.ready and (inp.valid or kind != "ready waits")
            out.last.next = inp.last

        if kind == "black box":
            return handshake, copy(inp.x, out.x)

        @always_comb
        def data():
            out.x.next = int(str(int(inp.x))) if kind == "only Python" else inp.x

        return handshake, data


def wires(*kinds):
    stages = [Wires(kind=kind) for kind in kinds]
    for number, stage in enumerate(stages):
        stage.name = f"wires{number}"
    return chain(stages, PAYLOAD, random_beats(PAYLOAD, 40))


@pytest.mark.parametrize("name", ["gcd", "biquad", "fir", "forest", "vote"])
def test_every_beat_moves_in_the_same_cycle_as_in_myhdl(name):
    design = load_design(name, small=True)
    job = Job(design, run_models(design, excerpt(design, 20)), BACK_PRESSURE)
    ours, theirs = run_engine("netlist", job), run_engine("myhdl", job)
    for one, other in zip(ours.links, theirs.links, strict=True):
        assert len(one) and np.array_equal(one.cycles, other.cycles) and np.array_equal(one.rows, other.rows)


def test_handshakes_that_pass_through_several_stages_settle():
    assert simulate(wires("plain", "plain", "ready waits"), "netlist", traffic=BACK_PRESSURE).mismatches == 0


def test_a_loop_through_two_stages_is_named():
    with pytest.raises(HlsError, match="feeds itself with no register between.*tready"):
        simulate(wires("valid waits", "ready waits"), "netlist")


@pytest.mark.parametrize("kind, cause", [("black box", "hand-written HDL"), ("only Python", "str")])
def test_what_has_no_netlist_is_refused_and_auto_takes_myhdl(kind, cause):
    with pytest.raises(HlsError, match=rf"(?s)test_netlist_engine.py:\d+: .*{cause}"):
        simulate(wires(kind), "netlist")
    result = simulate(wires(kind), "auto")
    assert (result.engine, result.mismatches) == ("myhdl", 0)


def test_the_waves_hold_the_values_at_their_times(tmp_path):
    design = hls.load("crc16")
    result = simulate(design, "netlist", tmp_path / "waves.vcd")
    head, _, changes = (tmp_path / "waves.vcd").read_text().partition("$enddefinitions $end\n")
    codes = {name: code for code, name in re.findall(r"\$var wire \d+ (\S+) (\S+)", head)}
    now, results, rises = {}, [], []
    for instant in changes.split("#")[1:]:
        time, *lines = instant.splitlines()
        if f"1{codes['clk']}" in lines:
            rises.append(int(time))
            results += [now[codes["m_axis_tdata"]]] * now[codes["m_axis_tvalid"]]
        now |= {m[2]: int(m[1], 2) for m in (re.fullmatch(r"b?([01]+) ?(\S+)", line) for line in lines)}
    assert results == result.output["result"].tolist()
    assert rises[1] - rises[0] == round(1e12 / design.clock_hz)
