"""Polyphony makes a module of each function that a test bench calls."""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.peer_kernels import TAPS
from benchmarks.peers.circuit import Circuit

SOURCE = Path(__file__).with_name("polyphony_kernels.py")
WORDS = 32  # a list of this length is an outside RAM; one of 16 would be registers

# The lists that the jobs are given: word n is first + step * n.
RAMPS = {"a": (-20_000, 1_234), "b": (9_000, -777), "x": (-15_000, 1_111)}
A, B, X = ([first + step * n for n in range(WORDS)] for first, step in RAMPS.values())

# The numbers, the lists, the bits of the result, and its value.
CALLS: dict[str, tuple[dict[str, int], tuple[str, ...], int, int]] = {
    "gcd": ({"a": 1071, "b": 462}, (), 16, math.gcd(1071, 462)),
    "isqrt": ({"x": 12_345}, (), 8, math.isqrt(12_345)),
    "dot": ({}, ("a", "b"), 37, sum(a * b for a, b in zip(A, B, strict=True))),
    "fir_serial": ({}, ("x",), 29, sum(tap * x for tap, x in zip(TAPS, X, strict=False))),
}

CALLER = """
from polyphony import testbench

@testbench
def caller():
    {lists}result = {job}({arguments})
    print(result)

caller()
"""

RAM = """
  wire [5:0] {name}_addr;
  reg [5:0] {name}_at;
  always @(posedge clk) {name}_at <= {name}_addr;
  wire [15:0] {name}_q = {first} + {step} * {name}_at;
"""


def circuit(job: str) -> Circuit:
    numbers, lists, bits, expected = CALLS[job]
    caller = CALLER.format(
        lists="".join(f"{name}: List[int16] = [0] * {WORDS}; " for name in lists),
        job=job,
        arguments=", ".join([*map(str, numbers.values()), *lists]),
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "source.py").write_text(SOURCE.read_text() + caller)
        subprocess.run(
            [sys.executable, "-m", "polyphony.compiler", Path(folder, "source.py"), "-d", folder], check=True
        )
        verilog = Path(folder, f"{job}.v").read_text()
    verilog = verilog.replace(
        "'bz", "'bx"
    )  # it ends a multiplexer so, and Yosys would want a tri-state buffer
    ports = {"ready": "1'b1", "accept": "1'b1", "valid": "done", "out_0": "result"}
    ports |= {f"in_{name}": f"16'd{value}" for name, value in numbers.items()}
    ports |= {f"in_{name}_{wire}": f"{name}_{wire}" for name in lists for wire in ("addr", "q")}
    rams = "".join(RAM.format(name=name, first=RAMPS[name][0], step=RAMPS[name][1]) for name in lists)
    joined = ", ".join(f".{job}_{port}({wire})" for port, wire in ports.items())
    return Circuit(
        {f"{job}.v": verilog}, job, f"{rams}{job} peer(.clk(clk), .rst(rst), {joined});", bits, expected
    )
