"""Conversion's time and memory, for the SMO design's circuit and for ten of them in one module."""

import subprocess
import sys
import time
from resource import RUSAGE_SELF, getrusage
from typing import Any

from myhdl import block

from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.emit.verilog import write_verilog
from hls.compiler.frontend.processes.module import read_block
from hls.design.circuit import pin_signals, reset_signal, stage_circuit
from hls.design.link import Link
from hls.design.load import load_design
from hls.lang.signals import signal
from hls.myhdl_compat.elaboration import scratch_signals


@block
def side_by_side(stage: Any, clk: Any, rst: Any, copies: list[dict[str, Any]]) -> Any:
    circuits = []
    for ports in copies:
        circuits.append(stage_circuit(stage, clk, rst, **ports))
    return circuits


def convert(count: int) -> None:
    stage = load_design("smo").stages[0]
    memory, started = getrusage(RUSAGE_SELF).ru_maxrss, time.process_time()
    with scratch_signals():
        ports = {"clk": signal(), "rst": reset_signal()}
        ports["copies"] = [
            {"s_axis": Link.of(stage.source), "m_axis": Link.of(stage.output), "pins": pin_signals(stage)}
            for _ in range(count)
        ]
        text = write_verilog(ModuleSource(read_block(side_by_side(stage, **ports), ports, "top")))
    grown = (getrusage(RUSAGE_SELF).ru_maxrss - memory) / 1024
    print(f"| {count} | {len(text.splitlines()):,} | {time.process_time() - started:.1f} | {grown:.0f} |")


def main() -> None:
    print(
        "| Copies | Lines of Verilog | Processor time, s | Memory added, MB |\n|---|---|---|---|", flush=True
    )
    for count in (1, 10):  # each in a process of its own, for its peak memory
        subprocess.run([sys.executable, __file__, str(count)], check=True)


if __name__ == "__main__":
    convert(int(sys.argv[1])) if sys.argv[1:] else main()
