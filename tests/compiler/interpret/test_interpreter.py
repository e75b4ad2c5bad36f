"""The IR as Python, held to MyHDL's run of the source."""

import random

import pytest

from hls.backend.bench.vectors import random_steps, record
from hls.backend.rtl.hdl import convert_design
from hls.compiler.interpret.coverage import Coverage
from hls.compiler.interpret.simulator import Simulator
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op, make
from hls.compiler.ir.netlist import Assign, Drive, Module, Net, Port, Process, Shape, Var
from hls.lang.numbers import Range
from tests.compiler.blocks import design_from
from tests.compiler.frontend.processes import test_subset_clocked, test_subset_logic
from tests.compiler.frontend.processes.subset import cases
from tests.compiler.random_processes import Writer


def assert_runs_as_myhdl(design, count, coverage=None):
    hdl = convert_design(design, "myhdl")
    recording = record(design, hdl, random_steps(design, hdl, count, seed=1))
    simulator = Simulator(hdl.modules[0].module, coverage)
    for step, row in zip([{}, *recording.steps], recording.rows, strict=True):
        outputs = simulator.step(step)
        assert outputs == {name: row[name] for name in outputs}, step


@cases(test_subset_clocked.DESIGNS + test_subset_logic.DESIGNS)
def test_every_kind_of_block_runs_as_in_myhdl(tmp_path, ports, body):
    assert_runs_as_myhdl(design_from(tmp_path, ports, body), 60)


@pytest.mark.parametrize("seed", range(6))
def test_random_processes_run_as_in_myhdl(tmp_path, seed):
    design = design_from(tmp_path, *Writer(random.Random(seed)).block(10))
    assert_runs_as_myhdl(design, 30, Coverage() if seed % 2 else None)


@pytest.mark.parametrize("signed, kept", [(False, 14), (True, -2)])
def test_a_range_that_is_too_narrow_loses_the_bits_that_the_hdl_would(signed, kept):
    a, y = Net("a", Range(0, 15), Shape(4)), Net("y", Range(-128, 127), Shape(8, signed=True))
    total = Var("total", Range.of_bits(4, signed))
    wrong = make(Op.ADD, (ops.read(a), ops.read(a)), total.range)
    logic = Process("add", [Assign(total, wrong), Drive(y, ops.read(total))])
    simulator = Simulator(Module("top", [Port(a, False), Port(y, True)], [logic]))
    assert [simulator.step({"a": a})["y"] for a in (3, 15)] == [6, kept]


BRANCHES = """
@always_comb
def logic():
    if a == 1:
        y.next = 5
    elif a == 2:
        y.next = 6 if b else a + 7
    else:
        y.next = 0
"""


def test_coverage_names_each_way_that_was_never_taken(tmp_path):
    design, coverage = design_from(tmp_path, "a=u(2, 1), b=bit(), y=u(4)", BRANCHES), Coverage()
    simulator = Simulator(convert_design(design, "myhdl").modules[0].module, coverage)
    lines = (tmp_path / "block0.py").read_text().splitlines()

    def missed_after(**inputs):
        simulator.step(inputs)
        return [(lines[way.location.line - 1].split()[0], way.holds) for way in coverage.missed]

    assert missed_after(a=1) == [("if", False), *((w, h) for w in ("elif", "y.next") for h in (True, False))]
    assert missed_after(a=2) == [("elif", False), ("y.next", True)]
    assert missed_after(a=3) == [("y.next", True)]
    assert missed_after(a=2, b=1) == []
