"""Runs a bench's test in Python, to learn what registers read where no stage declares it."""

from hls.design.design import StreamDesign
from hls.design.test_plan.steps import Observed
from hls.design.test_plan.traffic import Traffic
from hls.lang.beats import Beats
from hls.sim.engines import myhdl_engine, netlist_engine
from hls.sim.job import Job


def observe(design: StreamDesign, expected: list[Beats], traffic: Traffic) -> Observed | None:
    job = Job(design, expected, traffic)
    try:
        return netlist_engine.run(job).observed
    except netlist_engine.NoNetlist:
        return myhdl_engine.run(job).observed
