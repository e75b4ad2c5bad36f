"""Cycles a second of each engine on the SVM system, beside bare MyHDL and a bare C++ loop."""

import dataclasses
import json
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from myhdl import Simulation, always, block, delay

from benchmarks.tables import HLSFLOW, Row, cost_of
from hls.backend.rtl.hdl import convert_design
from hls.design.circuit import pin_signals, reset_signal, stage_circuit
from hls.design.link import Link
from hls.design.load import load_design
from hls.lang.packing import pack
from hls.lang.signals import signal
from hls.sim.engines.verilator_build import build_simulator
from hls.sim.run import simulate

BARE_LOOP = """
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include "Vtop.h"
int main(int, char** argv) {
    Vtop top;
    FILE* input = fopen(argv[1], "rb");
    const long cycles = atol(argv[2]), bytes = atol(argv[3]);
    long answers = 0;
    top.m_axis_tready = 1;
    for (long cycle = 0; cycle < cycles; ++cycle) {
        top.rst = cycle < 4;
        if (!top.rst && !top.s_axis_tvalid) {
            top.s_axis_tlast = fgetc(input) == 1;
            top.s_axis_tvalid = fread(&top.s_axis_tdata, bytes, 1, input);
        }
        top.clk = 0;
        top.eval();
        const bool taken = top.s_axis_tready;
        answers += top.m_axis_tvalid && !top.rst;
        top.clk = 1;
        top.eval();
        if (taken) top.s_axis_tvalid = 0;
    }
    printf("%ld", answers);
}
"""


def first(samples: int, design: Any) -> Any:
    return dataclasses.replace(design, stimulus=design.stimulus.take(slice(samples)))


def hdl_rate(design: Any, engine: str) -> float:
    """From what more samples add to the simulator's time, so that converting and compiling do not count."""
    cycles, seconds = [], []
    for samples in 1, 300:
        start = os.times().children_user
        cycles.append(simulate(first(samples, design), engine).cycles or 0)
        seconds.append(os.times().children_user - start)
    return (cycles[1] - cycles[0]) / (seconds[1] - seconds[0])


def myhdl_rate(work: Callable[[], Any]) -> float:
    """`work` returns its cycles. Only the time inside MyHDL's simulator counts."""
    run, seconds = Simulation.run, []

    def timed(*arguments: Any, **options: Any) -> Any:
        start = time.process_time()
        result = run(*arguments, **options)
        seconds.append(time.process_time() - start)
        return result

    with mock.patch.object(Simulation, "run", timed):
        return work() / sum(seconds)


def run_bare_myhdl(design: Any, cycles: int) -> int:
    words = (int.from_bytes(row, "little") for row in pack(design.links[0], design.stimulus))

    @block
    def bench() -> Any:
        clk, rst, links = signal(), reset_signal(), [Link.of(payload) for payload in design.links]

        @always(delay(1))
        def drive() -> None:
            clk.next, rst.next, links[0].tvalid.next, links[-1].tready.next = not clk, False, True, True
            if clk and links[0].tready:
                links[0].tdata.next = next(words)

        chain = zip(design.stages, links, links[1:], strict=False)
        return drive, [stage_circuit(stage, clk, rst, a, b, pin_signals(stage)) for stage, a, b in chain]

    simulation = Simulation(bench())
    simulation.run(2 * cycles, quiet=1)
    simulation.quit()
    return cycles


def bare_loop_rate(design: Any, cycles: int) -> float:
    hdl = convert_design(design, "verilog")
    program = build_simulator(hdl.files, hdl.top, BARE_LOOP)
    with tempfile.TemporaryDirectory() as folder:
        beats = Path(folder, "input.bin")
        np.column_stack([design.stimulus.last, pack(design.links[0], design.stimulus)]).tofile(beats)
        cost = cost_of(program, beats, cycles + 8, design.links[0].bytes)
    if int(cost.output) != len(simulate(design, "model").output):
        raise RuntimeError("the bare loop did not do the same work")
    return cycles / cost.seconds


def rates(name: str = "emg_svm") -> Iterator[Row]:
    wide = "fir.multipliers=48"  # so that the slow engines get beyond the filter
    design: Any = load_design(name, [wide])
    simulate(first(1, design), "verilator")  # builds it
    whole = cost_of(HLSFLOW, "sim", name, f"--set={wide}", "--engine=verilator", "--json")
    cycles = json.loads(whole.output)["cycles"]
    found = {
        "bare C++ loop": bare_loop_rate(design, cycles),
        f"`verilator`, whole process, {cycles:,} cycles": cycles / whole.seconds,
        "`ghdl`": hdl_rate(design, "ghdl"),
        "`icarus`": hdl_rate(design, "icarus"),
        "`myhdl`": myhdl_rate(lambda: simulate(first(100, design), "myhdl").cycles),
        "bare MyHDL": myhdl_rate(lambda: run_bare_myhdl(design, 4000)),
    }
    yield "Engine", "Cycles a second", "Times bare MyHDL", "Times `myhdl`", "Of the bare loop"
    for engine, rate in found.items():
        times = (f"{rate / found[other]:,.1f}" for other in ("bare MyHDL", "`myhdl`"))
        yield engine, f"{rate:,.0f}", *times, f"{rate / found['bare C++ loop']:.1%}"
