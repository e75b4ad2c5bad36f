"""A memory that two processes write."""

import dataclasses
import re
import subprocess

import pytest

from hls.backend.bench.files import vector_bench
from hls.backend.bench.vectors import record
from hls.backend.estimate.yosys import synthesise
from hls.backend.rtl.hdl import convert_design
from hls.compiler.interpret.simulator import Simulator
from hls.sim.engines.hdl_simulators import bench_folder, verdict
from hls.support.errors import HlsError
from tests.compiler.blocks import assert_agrees, design_from
from tests.sim.verify.test_verify_blocks import case

pytestmark = pytest.mark.needs("iverilog", "ghdl")
PORTS = "ca=bit(), cb=bit(), wa=bit(), wb=bit(), a=u(2), b=u(2), d=u(8), e=u(8), y=u(8), z=u(8)"
WORDS = "words = [u(8, n) for n in range(4)]\n"
SIDE_B = """
@always({clock}.posedge)
def side_b():
    z.next = words[b]
    if wb: words[b].next = e
"""
STYLES = {
    "one clock, and the write before the read": WORDS + SIDE_B.format(clock="ca") + """
@always(ca.posedge)
def side_a():
    if wa: words[a].next = d
    y.next = words[a]
""",
    "a registered address, and bytes": WORDS + SIDE_B.format(clock="cb") + """
held = u(2)
@always(ca.negedge)
def side_a():
    held.next = a
    for i in range(4):
        if wa and e[i]: words[a].next[2 * i + 2:2 * i] = d[2 * i + 2:2 * i]
@always_comb
def show(): y.next = words[held]
""",
    "a Ram in sub-blocks, changed in place": """
words = Ram(UInt[8], 4)
@block
def port(we, address, data, q):
    @always_seq(ca.posedge, reset=None)
    def side():
        if we:
            words[address].next = words[address] ^ data
            q.next = data
        else:
            q.next = words[address]
    return side
sides = port(wa, a, d, y), port(wb, b, e, z)
""",
}  # fmt: skip
ONE_CLOCK = next(iter(STYLES.values()))


@pytest.mark.parametrize("style", STYLES)
def test_both_languages_do_as_python_and_two_writes_to_a_word_are_left_out(tmp_path, style):
    found = assert_agrees(design_from(tmp_path, PORTS, STYLES[style]), 100)
    assert found.complete and found.cycles == 100
    assert any(re.search(r"no meaning: both ports write word \d of 'words' at once", n) for n in found.notes)


def test_the_other_port_reads_the_old_word_only_since_writes_are_held_back(tmp_path):
    design = design_from(tmp_path, PORTS, ONE_CLOCK)
    hdl = convert_design(design, "vhdl")
    writes = ({"wa": 1, "wb": 0, "a": 1, "b": 1, "d": 7}, {"wa": 0, "wb": 1, "e": 9})
    recording = record(design, hdl, [step for data in writes for step in (data, {"ca": 1}, {"ca": 0})])
    assert [(row["y"], row["z"]) for row in recording.rows[2::3]] == [(1, 1), (7, 7)]
    faulty = {name: text.replace("    words_hold_back;", "") for name, text in hdl.files.items()}
    for files, passes in ((hdl.files, True), (faulty, False)):
        with bench_folder(dataclasses.replace(hdl, files=files), {}) as bench:
            bench.write(vector_bench(hdl, recording))
            assert (verdict(bench.run()) is None) == passes


def test_python_and_the_netlist_both_stop_at_two_writes_to_a_word(tmp_path):
    design = design_from(tmp_path, PORTS, ONE_CLOCK)
    hdl = convert_design(design, "verilog")
    steps = [{"wa": 1, "wb": 1, "a": 1, "b": 2}, {"ca": 1}, {"ca": 0}, {"a": 2}, {"ca": 1}]
    recording, netlist = record(design, hdl, steps), Simulator(hdl.modules[0].module)
    assert recording.steps == steps[:-1] and "word 2 of 'words'" in str(recording.refusal)
    for step in steps[:-1]:
        netlist.step(step)
    with pytest.raises(HlsError, match="both ports write word 2 of 'words'"):
        netlist.step(steps[-1])


@pytest.mark.parametrize(
    ("side_a", "message"),
    [
        ("@always_comb\ndef f(): words[a].next = d", "one driver|latch"),
        ("@always_seq(ca.posedge, reset=rst)\ndef f(): words[a].next = d", "reset"),
        (
            "@always(ca.posedge)\ndef f(): words[a].next = d\n@always(ca.negedge)\ndef g(): words[b].next=e",
            "3 processes write 'words', and a RAM has two ports",
        ),
        (
            "@always(ca.posedge)\ndef f():\n  words[a].next = d\n  words[b].next = words[a]",
            "reads it for another write",
        ),
    ],
)
def test_what_no_dual_port_ram_does_is_refused(tmp_path, side_a, message):
    design = design_from(tmp_path, f"{PORTS}, rst=reset()", WORDS + SIDE_B.format(clock="cb") + side_a)
    with pytest.raises(HlsError, match=message):
        convert_design(design, "vhdl")


@pytest.mark.needs("verilator", "yosys")
def test_the_case_is_one_block_ram_in_clean_hdl(tmp_path):
    design = case("ram_two_writers")
    assert_agrees(design, 60)
    verilog, vhdl = (convert_design(design, language).files for language in ("verilog", "vhdl"))
    assert "shared variable words:" in vhdl["ram_two_writers.vhd"]
    assert verilog["ram_two_writers.v"].count("lint_off") == 1
    assert_clean(tmp_path, verilog, vhdl)
    used = synthesise(verilog, "ram_two_writers")
    assert (used.bram, used.ff) == (0.5, 0)


def assert_clean(folder, verilog, vhdl):
    for command, files in (("verilator --lint-only -Wall", verilog), ("ghdl -a --std=93", vhdl)):
        for name, text in files.items():
            (folder / name).write_text(text)
        run = subprocess.run([*command.split(), *files], cwd=folder, capture_output=True, text=True)
        assert (run.returncode, run.stderr) == (0, "")
