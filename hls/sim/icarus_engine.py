"""Runs the converted Verilog in Icarus, which shows unknown values as X."""

from hls.backend.hdl import convert_design
from hls.sim.job import Job, Trace
from hls.sim.logged_run import run_logged


def run(job: Job) -> Trace:
    return run_logged(job, job.once("verilog", lambda: convert_design(job.design, "verilog")))
