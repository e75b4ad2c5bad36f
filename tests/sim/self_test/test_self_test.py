"""Faults are planted in each part of the compiler, and no file may come of it."""

import ast
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import hls
from hls.cli.app import main
from hls.compiler import kernel_flow
from hls.compiler.emit.hdl.verilog_dialect import Verilog
from hls.compiler.emit.hdl.vhdl_dialect import Vhdl
from hls.compiler.emit.myhdl import assignments
from hls.compiler.frontend.kernels.reader import KernelReader
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op, make
from hls.compiler.rtlgen.control import Control
from hls.compiler.rtlgen.interface import Interface
from hls.compiler.schedule.schedule import Schedule
from hls.lang.numbers import Range
from hls.sim.self_test import kernel as kernel_test
from hls.sim.self_test import self_test

KERNELS = """
from collections.abc import Iterable
from hls import Int, Memory, State, UInt, kernel, wrap

@kernel
def mix(a: UInt[12], b: UInt[12]):
    return (a + b) // 2 + (a ^ b) - (3 if a < 1234 else b)

@kernel
def rare(code: UInt[32]):
    return 5 if code == 0x12345678 else 2

@kernel
def small(a: UInt[5], b: Int[5]):
    return a * b

total = State(UInt[16])

@kernel
def running(x: UInt[8]):
    total.value = wrap(total.value + x, UInt[16])
    return total.value

@kernel
def endless(x: UInt[16]):
    while x != 2:
        x = x - 2 if x > 2 else x
    return x

@kernel
def histogram(values: Iterable[UInt[8]]):
    counts: Memory[UInt[16], 256] = [0] * 256
    for value in values:
        counts[value] = wrap(counts[value] + 1, UInt[16])
    return counts

seen = State(Memory[UInt[8], 4])

@kernel
def before(words: Memory[UInt[8], 4]):
    old: Memory[UInt[8], 4] = [0] * 4
    for i in range(4):
        old[i], seen[i] = seen[i], words[i]
    return old
"""


@pytest.fixture
def hlsflow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HLSFLOW_CACHE", str(tmp_path / "cache"))
    Path("own.py").write_text(KERNELS)
    return lambda *arguments: CliRunner().invoke(main, arguments)


def reader_takes_xor_for_or(patch):
    right = KernelReader.arithmetic
    wrong = lambda self, op, a, b: right(self, ast.BitOr if op is ast.BitXor else op, a, b)  # noqa: E731
    patch.setattr(KernelReader, "arithmetic", wrong)


def range_of_a_sum_forgets_the_carry(patch):
    def narrow(op, args, values, detail=None):
        return make(op, args, Range(0, 4095) if op is Op.ADD and values.hi == 8190 else values, detail)

    patch.setattr(ops, "make", narrow)


def comparison_is_off_by_one(patch):
    def wrong(op, args, values, detail=None):
        return make(Op.LE if op is Op.LT and args[1].detail == 1234 else op, args, values, detail)

    patch.setattr(ops, "make", wrong)


def pipeline_runs_on_in_a_stall(patch):
    patch.setattr(Control, "moving", Control.in_phase)


def emitter_writes_another_operator(patch):
    patch.setitem(Vhdl.operators, Op.XOR, "and")


def emitter_turns_a_comparison_round(patch):
    patch.setitem(Vhdl.operators, Op.LT, ">")


@pytest.mark.needs("ghdl")
@pytest.mark.parametrize(
    "plant",
    [
        reader_takes_xor_for_or,
        range_of_a_sum_forgets_the_carry,
        comparison_is_off_by_one,
        pipeline_runs_on_in_a_stall,
        emitter_writes_another_operator,
        emitter_turns_a_comparison_round,
    ],
)
def test_convert_fails_and_writes_nothing(hlsflow, monkeypatch, plant):
    assert hlsflow("convert", "own.py:mix", "--target", "vhdl", "--out", "sound").exit_code == 0
    plant(monkeypatch)
    result = hlsflow("convert", "own.py:mix", "--target", "vhdl")
    assert result.exit_code == 1, result.output
    assert "own.py:5: " in result.stderr and "a fault in hlsflow" in result.stderr
    assert not Path("generated").exists()


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    ("target", "spelling"), [("verilog", Verilog.operators), ("myhdl", assignments.BITWISE)]
)
def test_each_target_is_tested_in_its_own_text(hlsflow, monkeypatch, target, spelling):
    monkeypatch.setitem(spelling, Op.XOR, "&")
    result = hlsflow("convert", "own.py:mix", "--target", target)
    assert result.exit_code == 1 and f"the {target} that was written" in result.stderr.lower()


def test_without_a_simulator_the_text_is_said_to_be_untested(hlsflow, monkeypatch):
    monkeypatch.setattr(kernel_test.tools, "find", lambda name: None)
    result = hlsflow("convert", "own.py:mix", "--target", "vhdl")
    assert result.exit_code == 0 and "ran its circuit, but not the VHDL" in result.stdout


def test_check_and_the_api_give_the_smallest_input(hlsflow, monkeypatch):
    comparison_is_off_by_one(monkeypatch)
    result = hlsflow("check", "own.py:mix")
    assert result.exit_code == 1 and "\n    a=1234, b=0\n" in result.stderr
    assert "result is 1848 in the circuit and 1851 in Python" in result.stderr
    with pytest.raises(hls.HlsError, match="a=1234, b=0"):
        hls.convert("own.py:mix")
    assert not Path("generated").exists()


def test_a_state_that_is_not_reset_shows(hlsflow, monkeypatch):
    right = Interface.reset
    monkeypatch.setattr(Interface, "reset", lambda s, nets: right(s, [n for n in nets if n.name != "total"]))
    assert hlsflow("check", "own.py:running").exit_code == 1


def test_a_write_that_is_not_forwarded_to_the_next_read_shows(hlsflow, monkeypatch):
    assert hlsflow("check", "own.py:histogram").exit_code == 0
    monkeypatch.setattr(Schedule, "stores_before", lambda self, load: [])
    result = hlsflow("check", "own.py:histogram")
    assert result.exit_code == 1 and "last=1\n  This is a fault in hlsflow" in result.stderr


def test_a_ram_that_is_not_filled_again_after_a_reset_shows(hlsflow, monkeypatch):
    assert hlsflow("check", "own.py:before").exit_code == 0
    monkeypatch.setattr(kernel_flow, "fill_states", lambda program: program)
    assert hlsflow("check", "own.py:before").exit_code == 1


def test_a_value_that_only_the_kernels_own_constant_reaches_is_tried(hlsflow, monkeypatch):
    right = ops.mux
    monkeypatch.setattr(ops, "mux", lambda c, a, b: right(c, ops.const(4) if a.detail == 5 else a, b))
    assert f"code={0x12345678}" in hlsflow("check", "own.py:rare").stderr


def test_a_small_kernel_meets_every_input(hlsflow):
    inputs = kernel_test.KernelTest(hls.load("own.py:small").stages[0], 1e8, "verilog").inputs
    assert len(set(zip(inputs["a"], inputs["b"], strict=True))) == 32 * 32
    assert (
        json.loads(hlsflow("check", "own.py:small", "--json").stdout)["self_test"]["small"]["netlist"] == 1024
    )


def test_a_failed_conversion_of_a_library_kernel_is_not_kept(hlsflow, monkeypatch):
    with monkeypatch.context() as patch:
        pipeline_runs_on_in_a_stall(patch)
        assert [hlsflow("convert", "sort8", "--target", "verilog").exit_code for _ in range(2)] == [1, 1]
    assert not list(Path("cache").rglob("*.json"))
    assert hlsflow("convert", "sort8", "--target", "verilog").exit_code == 0


def test_the_librarys_kernel_stages_are_tested():
    assert list(self_test(hls.load("hold"))) == ["hold"]


def test_inputs_on_which_a_loop_never_ends_are_left_out(hlsflow):
    assert 0 < self_test(hls.load("own.py:endless"))["endless"].netlist < 1024


def test_a_test_that_was_cut_short_says_so(hlsflow, monkeypatch):
    monkeypatch.setattr(kernel_test, "MOST_NETLIST", 100)
    result = hlsflow("convert", "own.py:mix", "--target", "verilog")
    assert result.exit_code == 0 and "too long for a full self-test" in result.stdout
