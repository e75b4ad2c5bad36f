"""Turns source text into a design, as `file.py:top` would."""

import textwrap

from hls.design.design import BlockDesign
from hls.sim.verify.run import verify

HEADER = """\
from myhdl import *
from hls import Ram, UInt
def u(bits, init=0): return Signal(intbv(init)[bits:])
def s(bits, init=0): return Signal(intbv(init, min=-2**(bits - 1), max=2**(bits - 1)))
def mu(bits, init=0): return Signal(modbv(init)[bits:])
def ms(bits, init=0): return Signal(modbv(init, min=-2**(bits - 1), max=2**(bits - 1)))
def bit(init=0): return Signal(bool(init))
def reset(active=1, isasync=False): return ResetSignal(not active, active=active, isasync=isasync)
"""


def design_from_file(path):
    namespace = {"__name__": path.stem}
    exec(compile(path.read_text(), str(path), "exec"), namespace)
    return BlockDesign(name="top", clock_hz=1e8, block=namespace["top"], ports=namespace["ports"])


def block_source(ports, body):
    """`ports` is like "a=u(4), y=s(8)", and `body` the inside of the block."""
    names = ", ".join(eval(f"dict({ports})", _header_names()))
    inside = textwrap.indent(textwrap.dedent(body).strip("\n"), "    ")
    top = f"@block\ndef top({names}):\n{inside}\n    return instances()\n"
    return f"{HEADER}{top}def ports(): return dict({ports})\n"


def _header_names():
    namespace = {}
    exec(HEADER, namespace)
    return namespace


def design_from(folder, ports, body):
    path = folder / f"block{len(list(folder.glob('*.py')))}.py"
    path.write_text(block_source(ports, body))
    return design_from_file(path)


def assert_agrees(design, count=150):
    found = verify(design, count)
    assert found.failures == {"verilog": None, "vhdl": None}, (found.failures, found.smallest_input)
    return found
