"""The benches in tb/ fail when they should. `make faults` tries every bundled design."""

import dataclasses

import pytest

from hls.backend.bench.files import bench_files
from hls.backend.rtl.hdl import SUFFIXES, convert_design
from hls.blocks.arith.gains import Gains
from hls.design.load import load_design
from hls.design.reference import run_models
from hls.design.test_plan.demanding import demanding_stimulus, demanding_traffic
from hls.sim.compare import compare
from hls.sim.engines import netlist_engine
from hls.sim.engines.hdl_simulators import SIMULATORS, bench_folder, verdict
from hls.sim.job import Job
from hls.support import tools
from tests.backend.bench.stream_faults import FAULTS, SIX, try_faults
from tests.compiler.blocks import design_from

pytestmark = pytest.mark.needs("iverilog", "ghdl")
both = pytest.mark.parametrize("language", SIMULATORS)
ADDER = """
    @always_comb
    def add():
        y.next = a + b
"""


@both
@pytest.mark.parametrize(("name", "faults"), [("crc16", list(FAULTS)), ("gain", ["none", *SIX])])
def test_each_fault_round_the_shipped_hdl_fails_its_bench(name, faults, language):
    outcomes = list(try_faults(load_design(name), language, faults))
    assert [(fault, said) for fault, is_right, said in outcomes if not is_right] == []
    assert len(outcomes) == len(faults)


@both
def test_one_output_is_enough_to_show_them(language):
    design = load_design("crc16")
    design.stimulus = design.stimulus.take(slice(1))
    outcomes = {fault: is_right for fault, is_right, _ in try_faults(design, language, FAULTS)}
    assert outcomes == {**dict.fromkeys(FAULTS, True), "tlast_high": None}


def damaged(text):
    *lines, last = text.splitlines(keepends=True)
    start = "".join(lines)
    yield from ("", start, start + last[:-2], start + last[1:], start + "0" + last, text + last)
    yield from (start + last[:-2] + letter + "\n" for letter in "x2")
    yield "".join([*lines[:-1], "\n", last])


@both
@pytest.mark.parametrize("kind", ["input", "expected", "vectors"])
def test_a_missing_short_long_or_garbled_file_fails(tmp_path, kind, language):
    design = (
        design_from(tmp_path, "a=u(3), b=u(3), y=u(4)", ADDER) if kind == "vectors" else load_design("crc16")
    )
    hdl = convert_design(design, language)
    files, name = bench_files(design, hdl), f"tb_{hdl.top}_{kind}.txt"
    with bench_folder(hdl, files) as bench:
        for text in (files[name].replace("\n", "\r\n"), files[name].rstrip(), files[name] + "\n"):
            bench.write({name: text})
            assert verdict(bench.run()) is None
        for text in (*damaged(files[name]), "0\n", None):
            (bench.folder / name).unlink() if text is None else bench.write({name: text})
            run = bench.run()
            assert run.status and "PASS" not in run.log
            assert name in verdict(run)


@both
def test_a_bench_is_plain_verilog_2001_or_vhdl_93(language):
    design = load_design("calibrate")
    hdl = convert_design(design, language)
    sources = [*hdl.files, f"tb_{hdl.top}{SUFFIXES[language]}"]
    tool, *options = (
        ("ghdl", "-a", "--std=93") if language == "vhdl" else ("iverilog", "-g2001", "-gno-xtypes")
    )
    with bench_folder(hdl, bench_files(design, hdl)) as bench:
        if language == "vhdl":  # the bench alone is under test, so it needs the entity and no more
            top = hdl.files[f"{hdl.top}.vhd"]
            bench.write({"top.vhd": top[: top.index("architecture")]})
            sources = [sources[0], "top.vhd", sources[-1]]
        compiled = tools.require(tool).run(*options, *sources, cwd=bench.folder)
    assert (compiled.status, compiled.log.strip()) == (0, "")


def test_a_setting_that_reads_back_but_has_no_effect_fails(monkeypatch):
    design = load_design("gain")
    job = Job(design, run_models(design, demanding_stimulus(design, 40)), demanding_traffic())
    assert compare(job, netlist_engine.run(job)) == (0, None)
    # A model that ignores the new gains differs from the circuit just as a circuit that ignores them would.
    fitted, apply = design.stages[0].gains, Gains.apply
    monkeypatch.setattr(Gains, "apply", lambda self, x: apply(fitted, x))
    job = dataclasses.replace(job)
    assert "with other values in the registers" in compare(job, netlist_engine.run(job))[1]
    for language in SIMULATORS:
        hdl = convert_design(design, language)
        with bench_folder(hdl, bench_files(design, hdl)) as bench:
            assert "output 0 is" in verdict(bench.run())
