"""Runs the standard jobs, and holds their cycles against the ideal."""

import statistics
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import hls
from benchmarks.job_cases import CASES, JOBS, Case, case_of
from benchmarks.tables import BREAK, Row, checked
from hls.backend.estimate.yosys import Synthesis, synthesise
from hls.backend.rtl.hdl import convert_design
from hls.data.stimulus.given_inputs import given_beats
from hls.sim.run import simulate

BOTH_LANGUAGES = ("icarus", "ghdl")


@dataclass(frozen=True)
class Measured:
    name: str
    case: Case
    compile_seconds: float
    cycles: int
    beats_per_cycle: float | None  # for a job on a stream
    area: Synthesis | None

    @property
    def ratio(self) -> float:
        return self.cycles / self.case.ideal


def simulated(design: Any, inputs: dict[str, Any], engine: str) -> Any:
    """As `hls.simulate`, without its second run for `response_cycles`."""
    framing = design.stages[0].input_framing
    design.stimulus = framing.to_beats(given_beats(framing.calls, inputs))
    return checked(simulate(design, engine, response=False))


def checked_cycles(design: Any, case: Case, engine: str) -> int:
    run = simulated(design, case.inputs, engine)
    if not np.array_equal(run.output["result"].ravel(), np.ravel(case.expected)):
        raise RuntimeError(f"{design.name} in {engine} differs from its reference")
    return run.cycles


def beats_per_cycle(design: Any, case: Case, engine: str, cycles: int) -> float:
    """From the cycles that the first half of the packet adds to a run."""
    half = len(case.inputs["last"]) // 2
    shorter = simulated(design, {name: rows[half:] for name, rows in case.inputs.items()}, engine)
    return half / (cycles - shorter.cycles)


def measure(name: str, engines: Sequence[str] = BOTH_LANGUAGES, area: bool = True) -> Measured:
    case = case_of(name)
    start = time.process_time()
    design = hls.load(case.kernel)
    hdl = convert_design(design, "verilog")
    seconds = time.process_time() - start
    counts = {engine: checked_cycles(design, case, engine) for engine in engines}
    cycles = counts[engines[0]]
    if set(counts.values()) != {cycles}:
        raise RuntimeError(f"the engines count different cycles for {name}: {counts}")
    rate = beats_per_cycle(design, case, engines[0], cycles) if "last" in case.inputs else None
    return Measured(name, case, seconds, cycles, rate, synthesise(hdl.files, hdl.top) if area else None)


def mean_ratio(runs: Sequence[Measured]) -> float:
    return statistics.geometric_mean(run.ratio for run in runs if run.name in JOBS)


def tables(runs: Sequence[Measured]) -> Iterator[Row]:
    def resources(run: Measured) -> Row:
        if not (area := run.area):
            return ("",) * 5
        return (
            f"{area.lut - area.inverters:,}",
            f"{area.ff:,}",
            f"{area.bram:g}",
            area.dsp,
            f"{area.logic_delay_ns:.2f}",
        )

    area_heading = "LUT", "FF", "Block RAM", "DSP", "Logic delay, ns"
    if counted := [run for run in runs if run.name in JOBS]:
        yield "Job", "Size", "Cycles", "Ideal", "Ratio", "Compile time, s", *area_heading
        for run in counted:
            timing = (
                f"{run.cycles:,}",
                f"{run.case.ideal:,}",
                f"{run.ratio:.2f}",
                f"{run.compile_seconds:.1f}",
            )
            yield f"`{run.name}`", run.case.size, *timing, *resources(run)
        yield "Geometric mean", "", "", "", f"**{mean_ratio(runs):.2f}**", *[""] * 6
        yield BREAK
    if on_streams := [run for run in runs if run.beats_per_cycle]:
        yield "On a stream", "Beats in a cycle", *area_heading
        for run in on_streams:
            yield f"`{run.name}`", f"{run.beats_per_cycle:.3f}", *resources(run)


def jobs() -> Iterator[Row]:
    return tables([measure(name) for name in CASES])
