import json
import shlex
from pathlib import Path

import pytest

from hls.backend.vendor.programs import TOOLS
from tests.backend.vendor.vendor_projects import ALL_BOARDS, STAND_INS

pytestmark = pytest.mark.needs("tclsh")


def program(path, command):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{command}\n")
    path.chmod(0o755)
    return str(path)


@pytest.fixture(autouse=True)
def stand_ins(tmp_path, monkeypatch):
    for name, tool in TOOLS.items():
        command = f'exec tclsh {shlex.quote(str(STAND_INS / f"{name}.tcl"))} "$@"'
        monkeypatch.setenv(tool.variable, program(tmp_path / "my tools" / tool.program, command))


@pytest.mark.parametrize("tool", TOOLS)
def test_the_log_goes_to_stderr_and_the_figures_to_stdout(hlsflow, tool):
    run = hlsflow("build", "gcd", "--tool", tool, "--set", ALL_BOARDS, "--json")
    assert run.exit_code == 0, run.stderr
    report = json.loads(run.stdout)
    assert [report[key] for key in ("lut", "ff", "bram", "dsp", "timing")] == [11, 22, 3, 4, "met"]
    assert "Timing is met" in run.stderr
    assert Path(run.stderr.splitlines()[-1].removeprefix("The bitstream is ")).is_file()


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize(("fault", "timing"), [("slack", "failed"), ("untimed", "untimed")])
def test_a_build_that_is_not_in_time_fails_and_shows_its_figures(hlsflow, monkeypatch, tool, fault, timing):
    monkeypatch.setenv("STAND_IN_FAULT", fault)
    run = hlsflow("build", "gcd", "--tool", tool, "--json")
    assert (run.exit_code, json.loads(run.stdout)["timing"]) == (1, timing)


@pytest.mark.parametrize(("status", "reason"), [(0, "left no report"), (3, "ended with status 3")])
def test_old_reports_never_stand_for_a_tool_that_did_nothing(hlsflow, tmp_path, status, reason):
    assert hlsflow("build", "gcd", "--tool", "vivado").exit_code == 0
    program(tmp_path / "my tools/vivado", f"exit {status}")
    run = hlsflow("build", "gcd", "--tool", "vivado")
    assert (run.exit_code, run.stdout) == (1, "")
    assert reason in run.stderr


def test_a_board_or_the_core_is_chosen(hlsflow):
    command = ("build", "gcd", "--tool", "vivado", "--set", ALL_BOARDS)
    assert "work/genesys2/gcd_genesys2.bit" in hlsflow(*command, "--board", "Genesys2").stdout
    assert "work/core/utilization.rpt" in hlsflow(*command, "--core").stdout
    run = hlsflow(*command, "--board", "nexys3")
    assert run.exit_code == 2
    assert "boards for vivado, which are: kc705, genesys2" in run.stderr


def test_the_language_converted_last_is_kept(hlsflow):
    hlsflow("convert", "gcd", "--target", "vhdl")
    assert hlsflow("build", "gcd", "--tool", "ise").exit_code == 0
    assert not Path("generated/gcd/verilog").exists()


def test_a_tool_is_found_under_the_vendors_variable_or_the_way_to_it_is_told(hlsflow, tmp_path, monkeypatch):
    monkeypatch.setenv("HLSFLOW_XTCLSH", "nowhere")
    assert "HLSFLOW_XTCLSH is 'nowhere'" in hlsflow("build", "gcd", "--tool", "ise").stderr
    monkeypatch.delenv("HLSFLOW_XTCLSH")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XILINX", str(tmp_path / "ISE"))
    run = hlsflow("build", "gcd", "--tool", "ise")
    assert run.exit_code == 2
    assert "Put xtclsh on PATH, or set HLSFLOW_XTCLSH" in run.stderr
    assert not Path("generated").exists()
    path = program(tmp_path / "ISE/bin/lin64/xtclsh", "")
    assert json.loads(hlsflow("doctor", "--json").stdout)["tools"]["xtclsh"]["path"] == path


def test_list_shows_boards_and_parts(hlsflow):
    listed = json.loads(hlsflow("list", "--json").stdout)
    assert listed["boards"]["nexys3"]["part"] == "xc6slx16-csg324-2"
    assert listed["parts"]["xc7k160tffg676-2"]["lut"] == 101_400
    assert "Terasic DE2-70: EP2C70F896C6, quartus" in hlsflow("list").stdout
