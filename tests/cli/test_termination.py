"""SIGTERM during a compile, in real commands."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

HLSFLOW = Path(sys.executable).with_name("hlsflow")
# It gets stuck when the compiler first asks for a range: in C, or where Python drops any exception.
STUCK = """
import time
from myhdl import Signal, always_comb, block, intbv
from hls import Int, kernel
from hls.compiler.ir import ops

class Finalised:
    def __del__(self):
        print("stuck", flush=True)
        time.sleep(600)

def in_c(*_):
    print("stuck", flush=True)
    sum(range(10**15))

def in_a_finaliser(*_):
    Finalised()
    time.sleep(600)

ops.make = {how}

@kernel
def function(x: Int[8]):
    return x + 1

@block
def process(a, y):
    @always_comb
    def add():
        y.next = a + 1
    return add

def ports():
    return dict(a=Signal(intbv(0)[4:]), y=Signal(intbv(0)[5:]))
"""


def terminated(folder, source, *arguments):
    """The status, as a shell gives it."""
    (folder / "own.py").write_text(source)
    with subprocess.Popen([HLSFLOW, *arguments], cwd=folder, stderr=subprocess.PIPE, text=True) as command:
        try:
            assert "stuck\n" in command.stderr
            time.sleep(0.1)
            command.terminate()
            status = command.wait(30)
        finally:
            command.kill()
    assert {path.name for path in folder.iterdir()} <= {"own.py", "__pycache__"}
    return 128 - status if status < 0 else status


@pytest.mark.parametrize("name", ["function", "process"])
def test_it_ends_a_compile_that_is_stuck_in_c(tmp_path, name):
    arguments = ("convert", f"own.py:{name}", "--target", "vhdl")
    assert terminated(tmp_path, STUCK.format(how="in_c"), *arguments) == 128 + signal.SIGTERM


def test_it_is_not_lost_in_a_finaliser_and_drafts_are_removed(tmp_path):
    source = STUCK.format(how="ops.make") + (
        "from hls.sim.engines import netlist_engine\nnetlist_engine.Netlist._compile = in_a_finaliser\n"
    )
    arguments = ("sim", "own.py:function", "--output", "out/rows.csv")
    assert terminated(tmp_path, source, *arguments) == 128 + signal.SIGTERM
