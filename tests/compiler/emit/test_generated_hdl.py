"""What the HDL is like, beyond giving the right values."""

import os
import re
import subprocess
import sys

import pytest

from hls.backend.bench.vectors import random_steps, record
from hls.backend.rtl.hdl import convert_design
from hls.support import tools
from tests.compiler.blocks import block_source, design_from, design_from_file
from tests.compiler.frontend.processes import test_subset_clocked, test_subset_logic
from tests.compiler.frontend.processes.subset import cases

SNIPPETS = {
    case.id: case.values
    for table in (test_subset_clocked, test_subset_logic)
    for case in cases(table.DESIGNS).args[1]
}


def text_of(design, language):
    return "\n".join(convert_design(design, language).trees[0].texts.values())


def test_the_bytes_depend_on_neither_folder_nor_hash_seed(tmp_path):
    script = (
        "import pathlib, sys\n"
        "from tests.compiler.emit.test_generated_hdl import design_from_file, text_of\n"
        "for file in sorted(pathlib.Path(sys.argv[1]).glob('*.py')):\n"
        "    for language in ('verilog', 'vhdl', 'myhdl'): print(text_of(design_from_file(file), language))"
    )
    printed = []
    for seed in ("1", "2"):
        (folder := tmp_path / seed).mkdir()
        for name in ("cordic", "fifo", "bitonic sort", "class", "ripple adder of instances", "procedure"):
            (folder / f"{name}.py").write_text(block_source(*SNIPPETS[name]))
        environment = {**os.environ, "PYTHONHASHSEED": seed, "PYTHONPATH": os.pathsep.join(sys.path)}
        printed.append(subprocess.check_output([sys.executable, "-c", script, folder], env=environment))
    assert printed[0] == printed[1] and printed[0].count(b"endmodule") == 11


def test_ports_keep_their_order_and_a_new_name_is_reported(tmp_path):
    hdl = convert_design(design_from(tmp_path, *SNIPPETS["keywords and case"]), "vhdl")
    assert [port.name for port in hdl.ports] == ["input_0", "signal_0", "A", "a_2", "out_0", "reg_0", "x_y"]
    assert len(hdl.notes) == 6 and "port 'input' is called 'input_0'" in hdl.notes[0]


def test_only_an_assignment_that_can_overflow_is_listed(tmp_path):
    body = """
        @always_seq(clk.posedge, reset=rst)
        def count():
            free.next = free + 1
            wraps.next = wraps + 1
            if guarded < 15: guarded.next = guarded + 1
            if down != 0: down.next = down - 1
    """
    ports = "clk=bit(), rst=reset(), free=u(4), wraps=mu(4), guarded=u(4), down=u(4, 9)"
    (listed,) = convert_design(design_from(tmp_path, ports, body), "verilog").overflows
    assert "block0.py:13: 'free' holds" in listed


@pytest.mark.parametrize("name", [name for name in SNIPPETS if name != "long chain"][::3])
def test_the_emitted_myhdl_simulates_like_the_original(tmp_path, name):
    original = design_from(tmp_path, *SNIPPETS[name])
    hdl = convert_design(original, "myhdl")
    (tmp_path / "top.py").write_text(hdl.files["top.py"])
    wanted = record(original, hdl, random_steps(original, hdl, 40, seed=1))
    names = {port.python_name: port.name for port in hdl.ports}
    steps, rows = (
        [{names[k]: v for k, v in r.items()} for r in part] for part in (wanted.steps, wanted.rows)
    )
    assert record(design_from_file(tmp_path / "top.py"), hdl, steps).rows == rows


def test_verilator_finds_no_error(tmp_path):
    for number, snippet in enumerate(SNIPPETS.values()):
        text = text_of(design_from(tmp_path, *snippet), "verilog")
        (tmp_path / f"top{number}.v").write_text(re.sub(r"(?m)^(module )?top", rf"\1design{number}", text))
    files = sorted(file.name for file in tmp_path.glob("*.v"))
    run = tools.require("verilator").run("--lint-only", "-Wno-fatal", *files, cwd=tmp_path)
    assert run.status == 0, run.log
    assert not re.findall(r"%Warning-(?:LATCH|MULTIDRIVEN|BLKANDNBLK|CASEOVERLAP).*", run.log)


def test_synthesis_sees_a_plain_flip_flop_on_a_falling_edge(tmp_path):
    (tmp_path / "top.v").write_text(text_of(design_from(tmp_path, *SNIPPETS["falling edge"]), "verilog"))
    script = "read_verilog top.v; synth; select -assert-count 4 t:$_DFF_N_"
    run = tools.require("yosys").run("-q", "-p", script, cwd=tmp_path)
    assert run.status == 0, run.log


def test_a_multiply_accumulate_is_one_statement(tmp_path):
    text = text_of(design_from(tmp_path, *SNIPPETS["multiply-accumulate"]), "verilog")
    assert not re.findall(r"^ +reg ", text, re.MULTILINE) and "acc_reg + a * b" in text


@pytest.mark.parametrize("family", ["xc7", "xc6s"])
def test_memories_and_products_become_hard_blocks(tmp_path, family):
    body = """
        ram, rom = Ram(UInt[16], 1024), tuple(n * n * 31 % 65521 for n in range(1024))
        word, weight = u(16), u(16)
        @always(clk.posedge)
        def step():
            if we: ram[a].next = d
            word.next = ram[a]
            weight.next = rom[a]
            acc.next = acc + word * weight
    """
    design = design_from(tmp_path, "clk=bit(), we=bit(), a=u(10), d=u(16), acc=mu(40)", body)
    (tmp_path / "top.v").write_text(text_of(design, "verilog"))
    script = f"read_verilog top.v; synth_xilinx -family {family} -run :map_ffram; tee -o cells.txt stat"
    run = tools.require("yosys").run("-q", "-p", script, cwd=tmp_path)
    assert run.status == 0, run.log
    cells = (tmp_path / "cells.txt").read_text()
    assert "DSP48" in cells and "RAMB" in cells and "$mem" not in cells, cells


def test_a_signal_under_a_key_that_is_an_object_is_named_by_its_position(tmp_path):
    body = """
        held = {"first": u(4), object(): u(4)}
        @always(clk.posedge)
        def shift():
            one, two = held.values()
            one.next, two.next, y.next = a, one, two
    """
    text = text_of(design_from(tmp_path, "clk=bit(), a=u(4), y=u(4)", body), "verilog")
    assert set(re.findall(r"held_\w+", text)) == {"held_first", "held_1"}
