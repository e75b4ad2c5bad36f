"""Conversion's time and memory, for the SMO design's circuit and for ten of them in one module."""

import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from resource import RUSAGE_SELF, getrusage
from typing import Any

from myhdl import block

from benchmarks.tables import Row
from hls.backend.rtl.hdl import module_text
from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.emit.module_tree import write_tree
from hls.compiler.emit.names import Names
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


def convert(count: int) -> Row:
    stage = load_design("smo").stages[0]
    memory, started = getrusage(RUSAGE_SELF).ru_maxrss, time.process_time()
    with scratch_signals():
        ports = {"clk": signal(), "rst": reset_signal()}
        ports["copies"] = [
            {"s_axis": Link.of(stage.source), "m_axis": Link.of(stage.output), "pins": pin_signals(stage)}
            for _ in range(count)
        ]
        source = ModuleSource(read_block(side_by_side(stage, **ports), ports, "top"))
        text = "".join(write_tree(source, "verilog", module_text, Names()).texts.values())
    grown = (getrusage(RUSAGE_SELF).ru_maxrss - memory) / 1024
    return count, f"{len(text.splitlines()):,}", f"{time.process_time() - started:.1f}", f"{grown:.0f}"


def copies(counts: tuple[int, ...] = (1, 10)) -> Iterator[Row]:
    yield "Copies", "Lines of Verilog", "Processor time, s", "Memory added, MB"
    # Each in a process of its own, for its peak memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as workers:
        yield from workers.map(convert, counts)
