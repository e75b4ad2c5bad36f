"""Verilator as a linter."""

import re

from hls.support import tools

# From 5.036 on, it objects to a register's power-up value, which an FPGA has and the promise needs.
ABOUT_POWER_UP = "PROCASSINIT"


def lint_warnings(folder, *arguments):
    run = tools.require("verilator").run("--lint-only", "-Wall", "-Wno-fatal", *arguments, cwd=folder)
    assert run.status == 0, run.log
    return [line for line in re.findall(r"%Warning-.*", run.log) if ABOUT_POWER_UP not in line]
