"""Runs the converted Verilog as a compiled program, with the whole loop in C++."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hls.backend.bench.stream import host_values
from hls.backend.rendering import render
from hls.backend.rtl.hdl import convert_design
from hls.design.test_plan import steps
from hls.lang.packing import pack
from hls.sim.engines.host_log import HostLog, judge
from hls.sim.engines.verilator_build import build_simulator
from hls.sim.job import Job, LinkTrace, Trace
from hls.support import tools
from hls.support.errors import RunFailed
from hls.support.progress import progress


def run(job: Job) -> Trace:
    tools.require("verilator")
    if job.vcd:  # a build without waves will not do, while one with them serves any later run
        job.compiled.pop("verilator", None)
    simulator = job.once("verilator", lambda: _build(job))
    stimulus = job.expected[0]
    with tempfile.TemporaryDirectory(prefix="hlsflow-") as name, progress("Simulating in Verilator") as show:
        folder = Path(name)
        np.column_stack([stimulus.last, pack(job.design.links[0], stimulus)]).tofile(folder / "input.bin")
        (folder / "steps.txt").write_text("".join(" ".join(map(str, row)) + "\n" for row in _rows(job)))
        finished = tools.run([simulator], folder, on_line=show)
        if finished.status:
            raise RunFailed(f"the Verilator model stopped with status {finished.status}\n{finished.tail(5)}")
        log = HostLog.of(job, [line.split() for line in (folder / "trace.txt").read_text().splitlines()])
        log.links = [_read(folder / f"link{n}.bin", link.bytes) for n, link in enumerate(job.design.links)]
        log.events = [_read(folder / f"event{n}.bin", 0).cycles for n in range(len(job.events))]
        if job.vcd:
            shutil.move(folder / "waves.vcd", job.vcd)
    return judge(job, log)


def _build(job: Job) -> Path:
    hdl = convert_design(job.design, "verilog").with_probes()
    host = render("harness.cpp", **host_values(hdl, probed=True), waves=bool(job.vcd))
    return build_simulator(hdl.files, hdl.top, host, waves=bool(job.vcd))


def _rows(job: Job) -> Iterator[tuple[str | int, ...]]:
    """The script, as the program reads it. So one build serves any input and any traffic."""
    yield len(job.expected[0]), job.traffic.seed, job.timeout
    for step in job.script.steps:
        match step:
            case steps.Pace(gaps, stalls, hold):
                yield "pace", gaps, stalls, hold
            case steps.Reset(cycles, retuned):
                yield "reset", cycles, *map(len, job.script.retuned if retuned else job.expected)
            case steps.Wait(cycles):
                yield "run_for", cycles
            case steps.AwaitInputs(count):
                yield "await", 0, count
            case steps.AwaitOutputs(count):
                yield "await", len(job.design.stages), count
            case steps.AwaitFull(cycles):
                yield "await_full", cycles
            case steps.Drain(not_before):
                yield "drain", not_before
            case steps.BusAccess(bus, access):
                for address, byte in step.bytes():
                    yield "transfer", bus, address, int(access.writes), byte


def _read(log: Path, size: int) -> LinkTrace:
    beats = np.fromfile(log, dtype=np.dtype([("cycle", "<i8"), ("last", "?"), ("data", "u1", (size,))]))
    return LinkTrace(beats["cycle"], beats["data"], beats["last"])
