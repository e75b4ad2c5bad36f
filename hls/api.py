"""The flow from Python, for tests and notebooks. It gives arrays and plain objects."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np

from hls.backend.estimate import summary as estimator
from hls.backend.estimate.summary import Estimate
from hls.backend.output import plan_folder
from hls.compiler.kernel_stage import KernelStage, UserKernel
from hls.data.stimulus.given_inputs import given_beats, given_calls, in_real_units
from hls.design.design import Design, StreamDesign
from hls.design.load import load_design, load_object
from hls.design.test_plan.traffic import STALLING, STEADY
from hls.lang.beats import Beats
from hls.lang.kernel import Kernel
from hls.lang.stage import Stage
from hls.sim import run
from hls.sim.self_test import tested_project
from hls.support.errors import HlsError
from hls.support.files import write_all

Target = Literal["vhdl", "verilog", "myhdl"]
Engine = Literal["auto", "model", "netlist", "myhdl", "verilator", "icarus", "ghdl"]
# A name or a path as on the command line, what `load` gave, a kernel, or a stage's class.
DesignLike = str | os.PathLike[str] | Design | Kernel | type[Stage]
TARGETS = get_args(Target)


@dataclass(frozen=True)
class Simulation:
    engine: str
    cycles: int | None  # None for the engine `model`, which simulates no hardware
    mismatches: int
    difference: str | None  # the first, in words
    metrics: dict[str, Any]
    outputs: dict[str, np.ndarray]  # a row for each beat, or call of a Memory; fixed-point fields as floats
    labels: np.ndarray  # the true class of each beat, or -1
    classes: tuple[str, ...]
    notes: list[str]


def load(
    design: DesignLike, settings: Mapping[str, Any] | None = None, data: str | os.PathLike | None = None
) -> Design:
    """`design` is what the command line takes, or a kernel itself. `settings` are those of `--set`."""
    overrides = [f"{key}={_as_setting(key, value)}" for key, value in (settings or {}).items()]
    source = None if data is None else os.fspath(data)
    if isinstance(design, (str, os.PathLike)):
        return load_design(os.fspath(design), overrides, source)
    return load_object(design, overrides, source)


def _as_setting(key: str, value: Any) -> str:
    plain = lambda item: os.fspath(item) if isinstance(item, os.PathLike) else item.tolist()  # noqa: E731
    return os.fspath(value) if key == "data" else json.dumps(value, default=plain)


def _loaded(design: DesignLike) -> Design:
    return design if isinstance(design, Design) else load(design)


def simulate(
    design: DesignLike, inputs: Mapping[str, Any] | None = None, engine: Engine = "auto", stalls: bool = False
) -> Simulation:
    """Feeds `inputs`, an array for each field, or else the design's own data. A mismatch does not raise."""
    design = _loaded(design)
    if not isinstance(design, StreamDesign):
        raise HlsError(f"'{design.name}' is a bare MyHDL block, with no model to run against")
    if inputs is not None:
        beats = _given(design, inputs)
        design = replace(
            design, stimulus=beats, is_random=False, data="the caller's arrays", notes=[], expect={}
        )
    result = run.simulate(design, engine, traffic=STALLING if stalls else STEADY)
    payload, output = design.links[-1], result.output
    if isinstance(last := design.stages[-1], KernelStage) and last.output_framing.memories:
        payload, output = last.output_framing.calls, last.output_framing.to_calls(output)
    outputs = in_real_units(payload, output)
    facts = (result.engine, result.cycles, result.mismatches, result.difference, result.metrics)
    return Simulation(*facts, outputs, output.label, design.links[-1].classes, list(design.notes))


def _given(design: StreamDesign, inputs: Mapping[str, Any]) -> Beats:
    if isinstance(first := design.stages[0], UserKernel) and str(first.takes()) == str(first.source):
        return given_calls(first.input_framing, inputs)
    return given_beats(design.links[0], inputs)  # those of its data


def convert(
    design: DesignLike, target: Target = "verilog", out: str | os.PathLike = "generated"
) -> list[Path]:
    """Writes what `hlsflow convert` does, and returns the paths."""
    if target not in TARGETS:
        raise HlsError(f"there is no target '{target}'", hint=f"Choose from: {', '.join(TARGETS)}.")
    design = _loaded(design)
    folder, files = Path(out) / design.name, tested_project(design, target).files
    write_all(plan_folder(folder, target, files))
    return [folder / name for name in files]


def estimate(design: DesignLike, part: str | None = None) -> Estimate:
    """Resources and logic delay from Yosys. Its attributes are the keys of `hlsflow estimate --json`."""
    return estimator.estimate(_loaded(design), part)
