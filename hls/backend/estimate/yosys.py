"""Resources and logic delay from Yosys. They are estimates: a vendor's tool maps differently."""

import json
import os
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

from hls.backend.estimate.delays import Library, library_job
from hls.backend.estimate.flows import synthesis_job
from hls.backend.estimate.longest_path import time_netlists
from hls.backend.estimate.netlist import Netlist
from hls.backend.estimate.resources import count
from hls.backend.estimate.running import Job
from hls.support import tools
from hls.support.errors import RunFailed
from hls.support.progress import progress

MOST_AT_ONCE = 8


@dataclass(frozen=True)
class Synthesis:
    lut: int
    ff: int
    bram: float
    dsp: int
    logic_delay_ns: float
    inverters: int = 0  # among the LUTs; Yosys lists them apart, as INV


class _Abandoned(Exception):
    """Stops a run whose result nobody waits for any more."""


def synthesise(files: Mapping[str, str], top: str, family: str = "xc7") -> Synthesis:
    """The figures of Verilog files as one flat module."""
    library = cell_library()
    [netlist] = run_all({top: synthesis_job(files, top, family)})
    used = count(netlist)
    if used.uncounted:
        raise RunFailed(f"{top} has cells of a type that hlsflow cannot count: {', '.join(used.uncounted)}")
    delay_ns = time_netlists([(netlist, {})], library).delay_ns
    return Synthesis(used.lut, used.ff, used.bram, used.dsp, delay_ns, used.inverters)


def cell_library() -> Library:
    """Called before any parallel runs, so that the wheel compiles only once."""
    slow = (
        ": the wheel's first call compiles it, for about a minute"
        if tools.require("yosys").from_wheel
        else ""
    )
    with progress(f"Starting Yosys{slow}"):
        return json.loads(library_job().result())


def run_all(jobs: Mapping[str, Job]) -> list[Netlist]:
    """Synthesises side by side, the largest first. The netlists come in the order of `jobs`."""
    abandoned = threading.Event()

    def check(_line: str) -> None:
        if abandoned.is_set():
            raise _Abandoned

    left = sorted(jobs, key=lambda name: -sum(map(len, jobs[name].files.values())))
    results = {}
    workers = min(os.cpu_count() or 1, MOST_AT_ONCE)
    with progress("Synthesising in Yosys") as show, ThreadPoolExecutor(workers) as pool:
        try:
            show(", ".join(left))
            running = {pool.submit(jobs[name].result, check): name for name in left}
            for future in as_completed(running):
                results[running[future]] = future.result()
                show(", ".join(name for name in left if name not in results))
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)
    return [Netlist.load(results[name]) for name in jobs]
