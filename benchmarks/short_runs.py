"""What a short run costs in each engine: `sim smo` on Iris, as a whole process."""

import json
import os
import tempfile
from collections.abc import Iterator

from benchmarks.tables import HLSFLOW, Row, cost_of


def rows(cache: str) -> Iterator[Row]:
    runs = {
        "`myhdl`": "myhdl",
        "`netlist`": "netlist",
        "`verilator`, from an empty cache": "verilator",
        "`verilator`, with its build cached": "verilator",
        "`model`, which simulates no hardware": "model",
    }
    environment = {**os.environ, "HLSFLOW_CACHE": cache}
    costs = {
        name: cost_of(HLSFLOW, "sim", "smo", "--engine", engine, "--json", env=environment)
        for name, engine in runs.items()
    }
    if len({json.loads(cost.output)["cycles"] for cost in costs.values()} - {None}) != 1:
        raise RuntimeError("the engines did not do the same work")
    yield "Engine", "Processor time, s", "Of `myhdl`"
    for name, cost in costs.items():
        yield name, f"{cost.seconds:.1f}", f"{cost.seconds / costs['`myhdl`'].seconds:.0%}"


def short_runs() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        yield from rows(cache)
