"""Runs the converted Verilog in Icarus, which shows unknown values as X."""

from hls.backend.rtl.hdl import convert_design
from hls.sim.engines.logged_run import run_logged
from hls.sim.job import Job, Trace


def run(job: Job) -> Trace:
    return run_logged(job, job.once("verilog", lambda: convert_design(job.design, "verilog")))
