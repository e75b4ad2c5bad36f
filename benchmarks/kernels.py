"""The kernel compiler: its circuits beside those of other compilers, their delays, and its own speed."""

import itertools
import os
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.peers.circuit import Circuit
from benchmarks.tables import Row, checked
from hls import Beats, Int, kernel, load
from hls.backend.estimate.yosys import Synthesis, synthesise
from hls.backend.rtl.hdl import Hdl, convert_design
from hls.data.stimulus.random_beats import random_beats
from hls.design.load import load_design
from hls.sim.run import simulate

PEER_KERNELS = Path(__file__).with_name("peer_kernels.py")
EXAMPLES = ("fir16", "isqrt", "gcd", "crc16", "sort8", "matmul", "cordic", "biquad")
CLOCKS_MHZ = (80, 160)
PRODUCT_MHZ = 400  # which needs the registers inside the DSP block


# A kernel, and the package to compare it with. `peers/with_PACKAGE.py` makes that one's circuit.
PEERS = (
    ("gcd", "Polyphony"),
    ("gcd", "Veriloggen"),
    ("isqrt", "Polyphony"),
    ("dot", "Polyphony"),
    ("fir_serial", "Polyphony"),
    ("fir_parallel", "da4ml"),
)
BEATS_PER_RESULT = {"dot": 32}

# Each line of a body holds four operations.
SHAPES: dict[str, Callable[[int], str]] = {
    "chain": lambda n: f"a, b = b, ((a + b) ^ (b >> 3) ^ {n}) & 0xFFFF",
    "sum of products": lambda n: f"b += (v[{n % 64}] ^ {n // 64 + 1}) * (v[{n * 7 % 61}] + a)",
    "branches": lambda n: f"a, b = (b, a - b) if a > b else (b ^ {n}, a)",
}


def synthesised(hdl: Hdl | Circuit) -> Synthesis:
    found = synthesise(hdl.files, hdl.top)
    return replace(found, lut=found.lut - found.inverters)  # LUT1 to LUT6 alone


def cycles_per_result(design: Any, job: str) -> float:
    """The cycles that eight more results add to a run in Icarus Verilog."""
    cycles = []
    for results in (8, 16):
        count = results * BEATS_PER_RESULT.get(job, 1)
        if job == "gcd":
            design.stimulus = Beats.of({"a": [1071] * count, "b": [462] * count})
        else:
            design.stimulus = random_beats(design.links[0], count).take(np.arange(count))
        cycles.append(checked(simulate(design, "icarus")).cycles)
    return (cycles[1] - cycles[0]) / 8


def peer_cells(job: str, package: str, ours: float) -> Row:
    try:
        name = f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return package, "Not installed", "", "", ""
    circuit = import_module(f"benchmarks.peers.with_{package.lower()}").circuit(job)
    cycles, found = circuit.cycles_per_result(), synthesised(circuit)
    theirs = cycles * found.lut
    return (
        name,
        f"{cycles:g} × {found.lut} = {theirs:,.0f}",
        found.ff,
        found.dsp,
        f"{ours / theirs:.2f}",
    )


def peers() -> Iterator[Row]:
    ours = "Kernel", "Cycles", "LUT", "INV", "FF", "DSP", "LUT × cycles"
    yield *ours, "Peer", "Its cycles × LUT", "Its FF", "Its DSP", "Ratio"
    for job, package in PEERS:
        design = load_design("isqrt" if job == "isqrt" else f"{PEER_KERNELS}:{job}")
        cycles, found = cycles_per_result(design, job), synthesised(convert_design(design, "verilog"))
        cells = f"`{job}`", f"{cycles:g}", found.lut, found.inverters, found.ff, found.dsp
        yield *cells, f"{cycles * found.lut:,.0f}", *peer_cells(job, package, cycles * found.lut)


@kernel
def product(a: Int[16], b: Int[16]):
    return a * b


def clocks(examples: tuple[str, ...] = EXAMPLES) -> Iterator[Row]:
    yield "Example", "MHz", "Period, ns", "Logic delay, ns", "Within", "LUT", "FF", "DSP"
    for example, mhz in (*itertools.product(examples, CLOCKS_MHZ), (product, PRODUCT_MHZ)):
        design, period = load(example, {"clock": f"{mhz} MHz"}), 1000 / mhz
        found = synthesised(convert_design(design, "verilog"))
        delay, within = found.logic_delay_ns, "yes" if found.logic_delay_ns <= period else "**no**"
        yield f"`{design.name}`", mhz, f"{period:.2f}", f"{delay:.2f}", within, found.lut, found.ff, found.dsp


def compile_seconds(line: Callable[[int], str], operations: int) -> float:
    """Processor time from reading the source to Verilog, with that of child processes."""
    head = "from hls import *\n@kernel(ii=1)\ndef top(a: UInt[16], b: UInt[16], v: Array[UInt[8], 64]):\n"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.py")
        path.write_text(head + "".join(f"    {line(n)}\n" for n in range(operations // 4)) + "    return b\n")
        start = sum(os.times()[:4])
        convert_design(load_design(f"{path}:top"), "verilog")
        return sum(os.times()[:4]) - start


def compiling(sizes: tuple[int, int] = (1_000, 10_000)) -> Iterator[Row]:
    yield "Shape", *(f"{size:,} operations, s" for size in sizes), "Ratio"
    compile_seconds(SHAPES["chain"], 8)  # pays for the imports
    for shape, line in SHAPES.items():
        small, large = (compile_seconds(line, operations) for operations in sizes)
        yield shape, f"{small:.1f}", f"{large:.1f}", f"{large / small:.1f}"
