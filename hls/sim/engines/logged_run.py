"""Runs a design's HDL in an event-driven simulator, and reads the log that its bench writes."""

import shutil

from hls.backend.bench.stream import stream_bench
from hls.backend.rtl.hdl import Hdl
from hls.sim.engines import hdl_simulators
from hls.sim.engines.host_log import HostLog, judge
from hls.sim.job import Job, Trace
from hls.support.progress import progress


def run_logged(job: Job, hdl: Hdl) -> Trace:
    hdl_simulators.require(hdl.language)
    hdl = hdl.with_probes()
    files = stream_bench(hdl, job.expected, job.traffic, probed=True, waves=bool(job.vcd), script=job.script)
    with hdl_simulators.bench_folder(hdl, files) as bench:
        with progress(f"Simulating in {hdl_simulators.SIMULATORS[hdl.language]}") as show:
            run = bench.run(
                bool(job.vcd), on_line=lambda line: show(line) if line.startswith("cycle") else None
            )
        file = bench.folder / "trace.txt"
        entries = [line.split() for line in file.read_text().splitlines()] if file.exists() else []
        if job.vcd and (bench.folder / "waves.vcd").exists():
            shutil.move(bench.folder / "waves.vcd", job.vcd)
    ended = not run.status and entries and entries[-1][0] == "stop"
    log = HostLog.of(job, entries if ended else entries[:-1])
    log.crash = None if ended else hdl_simulators.verdict(run)
    return judge(job, log)
