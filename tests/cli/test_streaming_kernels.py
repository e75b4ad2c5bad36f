"""The commands, on kernels with a Memory, an Iterable or a yield."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import hls
from hls.compiler.frontend.kernels.reader import KernelReader
from hls.design.test_plan import calls
from hls.design.test_plan.calls import try_out
from hls.sim.verify.stimuli import main_stimulus
from tests import streaming

FILE = streaming.__file__
SIMULATORS = pytest.mark.needs("iverilog", "ghdl")
SLOW = """
from hls import Int, Memory, kernel


@kernel
def chase(links: Memory[Int[8], 128]):
    at = 0
    for _ in range(50):
        at = links[at] & 127  # <script>alert(1)</script>
    return at
"""


@pytest.fixture
def chain():
    stages = [
        {f"{FILE}:halved": {"gives": "x"}},
        {f"{FILE}:transposed": {"gives": "x"}},
        f"{FILE}:negated",
    ]
    Path("chain.yaml").write_text(json.dumps({"stages": stages}))
    return "chain.yaml"


def test_check_gives_loops_and_rams_as_objects(hlsflow):
    Path("slow.py").write_text(SLOW)
    facts = json.loads(hlsflow("check", "slow.py:chase", "--json").stdout)["stages"]["chase"]
    loop, (ram,) = facts["loops"][-1], facts["rams"]
    assert (loop["line"], loop["iterations"], loop["exact"]) == (8, 50, True)
    assert (ram["name"], ram["words"], ram["bits"], ram["kind"]) == ("links", 128, 8, "block RAM")
    assert type(facts["latency"]) is int and facts["latency"] > 128 + 50 * loop["interval"] - 1


def test_check_says_what_an_interval_counts(hlsflow):
    assert re.search(r"interval +1 for each beat", hlsflow("check", f"{FILE}:until_zero").stdout)


@pytest.mark.parametrize("command", [["check"], ["sim", "--engine", "model"]])
def test_the_report_draws_each_line_beside_its_work_and_keeps_source_as_text(hlsflow, command):
    Path("slow.py").write_text(SLOW)
    assert hlsflow(*command, "slow.py:chase", "--report", "page.html").exit_code == 0
    page = Path("page.html").read_text()
    (row,) = [row for row in page.split("<tr") if "at = links[at] &amp; 127" in row]
    assert "read links" in row and "&lt;script&gt;" in row and "loop: 50 iterations" in page
    assert "<script" not in page and not re.search(r'(src|href)="(?!data:)|url\(|@import', page)


@pytest.mark.parametrize(
    "text", ["grid\n1\n2\n3\n4\n5\n6\n", "grid_0,grid_1,grid_2,grid_3,grid_4,grid_5\n1,2,3,4,5,6\n"]
)
def test_a_csv_has_a_row_for_each_element_or_for_each_call(hlsflow, text):
    Path("in.csv").write_text(text)
    assert hlsflow("sim", f"{FILE}:transposed", "--data", "in.csv", "--output", "out.csv").exit_code == 0
    assert Path("out.csv").read_text().split() == ["result", "1", "4", "2", "5", "3", "6"]


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("element,gain\n1,1\n2,1\n", 0, "in.csv:3: a packet ends early here; a call takes 8 rows"),
        ("element,gain\n1,1\n200,1\n", 2, "in.csv:3: column 'element' holds 200, which is outside 'a'"),
        ("a,b,gain\n1,1,1\n", 2, "in.csv:1: there is no column 'element'"),
    ],
)
def test_a_csv_that_holds_no_whole_call_is_explained(hlsflow, text, status, said):
    Path("in.csv").write_text(text)
    result = hlsflow("sim", f"{FILE}:several", "--data", "in.csv")
    assert result.exit_code == status and said in result.output


@pytest.mark.parametrize("name", ["gathered", "every_900th", "repeated", "several"])
def test_random_input_is_closed_and_gives_results(name):
    design = hls.load(getattr(streaming, name))
    assert design.stimulus.last[-1] and try_out(design.stages, design.stimulus).results


def test_the_cycles_of_loops_that_the_data_ends_are_foreseen():
    design = hls.load(streaming.repeated)
    cycles = hls.simulate(design, engine="netlist").cycles
    assert try_out(design.stages, design.stimulus).cycles == pytest.approx(cycles, rel=0.1)


def test_a_test_of_long_calls_has_few_and_one_that_is_cut_short():
    design = hls.load(streaming.stirred)  # 16,000 cycles a call
    beats = main_stimulus(design, 400, 1)
    lengths = np.diff(design.stages[0].input_framing.call_ends(beats.last), prepend=0).tolist()
    assert lengths[0] == 8 and min(lengths) < 8 and len(lengths) < 20


def test_a_memory_between_other_stages_gets_whole_calls(hlsflow, chain):
    run = hls.simulate(chain, {"x": [2, 4, 6, 8, 10, 12]})
    assert run.mismatches == 0 and run.outputs["result"].tolist() == [-1, -4, -2, -5, -3, -6]
    run = hls.simulate(chain)
    assert run.mismatches == 0 and len(run.labels) > 200 and not run.outputs["fault"].any()
    assert run.metrics["response_cycles"] > 12


@SIMULATORS
@pytest.mark.parametrize("name", ["several", "comb", "repeated", None])
def test_verify_passes(hlsflow, chain, name):
    result = hlsflow("verify", f"{FILE}:{name}" if name else chain, "--count", "40", "--json")
    assert json.loads(result.stdout)["failures"] == {"myhdl": None, "verilog": None, "vhdl": None}


@SIMULATORS
def test_verify_finds_a_circuit_that_overlooks_an_early_end(hlsflow, monkeypatch):
    right = KernelReader.fault_if

    def wrong(self, condition, reason):
        return None if "early" in reason else right(self, condition, reason)

    monkeypatch.setattr(KernelReader, "fault_if", wrong)
    result = hlsflow("verify", f"{FILE}:gathered", "--count", "40", "--shrink", "0")
    assert result.exit_code == 1 and "cut short" in result.stdout


@SIMULATORS
def test_verify_runs_a_slow_call_once_in_the_hdl_and_says_what_it_left_out(hlsflow, monkeypatch):
    monkeypatch.setattr(calls, "SLOW_CALL", 10_000)
    found = json.loads(hlsflow("verify", f"{FILE}:stirred", "--count", "8", "--json").stdout)
    assert found["failures"] == {"verilog": None, "vhdl": None}
    assert "1 whole call, and 0 cut short" in found["checked"]
    assert (
        "only the netlist got short packets" in found["notes"][-2] and "MyHDL did not" in found["notes"][-1]
    )
