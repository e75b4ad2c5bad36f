"""The kernel compiler: its circuits beside those of other compilers, their delays, and its own speed."""

import os
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.tables import Row, checked
from hls import Beats
from hls.backend.estimate.yosys import Synthesis, synthesise
from hls.backend.rtl.hdl import convert_design
from hls.data.stimulus.random_beats import random_beats
from hls.design.load import load_design
from hls.sim.run import simulate

PEER_KERNELS = Path(__file__).with_name("peer_kernels.py")
EXAMPLES = ("fir16", "isqrt", "gcd", "crc16", "sort8", "matmul", "cordic", "biquad")
CLOCKS_MHZ = (80, 160)


@dataclass(frozen=True)
class Peer:
    kernel: str
    name: str
    cycles: int
    lut: int
    dsp: int
    beats_per_result: int = 1


PEERS = (
    Peer("gcd", "Polyphony 0.3.6", 14, 76, 0),
    Peer("gcd", "Veriloggen 2.3.0", 58, 83, 0),
    Peer("isqrt", "Polyphony 0.3.6", 11, 131, 0),
    Peer("dot", "Polyphony 0.3.6", 40, 84, 1, beats_per_result=32),
    Peer("fir_serial", "Polyphony 0.3.6", 26, 146, 1),
    Peer("fir_parallel", "da4ml 0.6.0", 1, 527, 0),
)

# Each line of a body holds four operations.
SHAPES: dict[str, Callable[[int], str]] = {
    "chain": lambda n: f"a, b = b, ((a + b) ^ (b >> 3) ^ {n}) & 0xFFFF",
    "sum of products": lambda n: f"b += (v[{n % 64}] ^ {n // 64 + 1}) * (v[{n * 7 % 61}] + a)",
    "branches": lambda n: f"a, b = (b, a - b) if a > b else (b ^ {n}, a)",
}


def synthesised(design: Any) -> Synthesis:
    hdl = convert_design(design, "verilog")
    found = synthesise(hdl.files, hdl.top)
    return replace(found, lut=found.lut - found.inverters)  # LUT1 to LUT6 alone


def cycles_per_result(design: Any, peer: Peer) -> float:
    """The cycles that eight more results add to a run in Icarus Verilog."""
    cycles = []
    for results in (8, 16):
        count = results * peer.beats_per_result
        if peer.kernel == "gcd":
            design.stimulus = Beats.of({"a": [1071] * count, "b": [462] * count})
        else:
            design.stimulus = random_beats(design.links[0], count).take(np.arange(count))
        cycles.append(checked(simulate(design, "icarus")).cycles)
    return (cycles[1] - cycles[0]) / 8


def peers(chosen: tuple[Peer, ...] = PEERS) -> Iterator[Row]:
    yield (
        "Kernel",
        "Cycles",
        "LUT",
        "INV",
        "FF",
        "DSP",
        "LUT × cycles",
        "Peer",
        "Its cycles × LUT",
        "Its DSP",
        "Ratio",
    )
    for peer in chosen:
        design: Any = load_design("isqrt" if peer.kernel == "isqrt" else f"{PEER_KERNELS}:{peer.kernel}")
        cycles, found = cycles_per_result(design, peer), synthesised(design)
        ours, theirs = cycles * found.lut, peer.cycles * peer.lut
        yield (
            *(
                f"`{peer.kernel}`",
                f"{cycles:g}",
                found.lut,
                found.inverters,
                found.ff,
                found.dsp,
                f"{ours:,.0f}",
            ),
            *(peer.name, f"{peer.cycles} × {peer.lut} = {theirs:,}", peer.dsp, f"{ours / theirs:.2f}"),
        )


def clocks(examples: tuple[str, ...] = EXAMPLES) -> Iterator[Row]:
    yield "Example", "MHz", "Period, ns", "Logic delay, ns", "Within", "LUT", "FF", "DSP"
    for name in examples:
        for mhz in CLOCKS_MHZ:
            found, period = synthesised(load_design(name, [f"clock={mhz} MHz"])), 1000 / mhz
            delay, within = found.logic_delay_ns, "yes" if found.logic_delay_ns <= period else "**no**"
            yield f"`{name}`", mhz, f"{period:.2f}", f"{delay:.2f}", within, found.lut, found.ff, found.dsp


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
