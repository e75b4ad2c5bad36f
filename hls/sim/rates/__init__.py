"""Whether a design keeps up with its sample rate. The figures come from its circuits, on its own data."""

import dataclasses
import math
from collections.abc import Iterator, Sequence

import numpy as np

from hls.backend.rtl.hdl import Hdl
from hls.blocks.io.console import line_cycles
from hls.compiler.ir.netlist import Module
from hls.compiler.kernel_stage import KernelStage
from hls.design.design import Design, StreamDesign
from hls.design.reference import run_models
from hls.lang.beats import Beats
from hls.lang.payload import TAG_CLASSIFY
from hls.lang.peripheral import Peripheral, Sampling
from hls.sim.rates.report import Load, Rates, Training
from hls.sim.rates.stage_time import stage_time
from hls.sim.rates.waits import Waits
from hls.support.errors import HlsError
from hls.support.progress import progress

EXCERPTS = (8_192, 65_536, None)  # samples: the first that gives some results
ENOUGH_RESULTS = 4


def converter_of(design: Design) -> Peripheral | None:
    peripherals = design.peripherals if isinstance(design, StreamDesign) else []
    return next((peripheral for peripheral in peripherals if peripheral.feeds), None)


def measure_rates(design: Design, hdl: Hdl) -> Rates | None:
    """None if the design's input is no sampled signal."""
    if not isinstance(design, StreamDesign) or not (rate := design.links[0].rate):
        return None
    converter = converter_of(design)
    sampling = (converter or Peripheral()).sampling(rate, design.clock_hz)
    rates = Rates(rate, sampling.period, converter.name if converter else None, sampling.held)
    rates.training = dict(_trainings(design, rates))
    try:
        _measure(rates, design, [source.given for source in hdl.modules], sampling)
    except HlsError as error:  # hand-written HDL, or a model that cannot work on a part of the data
        rates.doubts.append(f"its speed was not measured: {error.message}")
    return rates


def _measure(rates: Rates, design: StreamDesign, modules: Sequence[Module], sampling: Sampling) -> None:
    links, times, line = live_links(design), [], 0
    if rates.converter and design.boards:  # every output goes through the console, whoever else reads it
        line = line_cycles(design.links[-1], design.clock_hz, design.baud)
        cycles = line * _beats_per_sample(links[-1], links[0])
        rates.console = Load(cycles, cycles / sampling.period, line, ["raise baud"])
    with progress("Timing the circuits") as show:
        for index, stage in enumerate(design.stages):
            if not len(links[index]):
                rates.doubts.append(
                    f"{stage.name}: its speed was not measured, as this data gives it no input"
                )
                return
            show(stage.name)
            times.append(time := stage_time(design, modules, index, links))
            beats = _beats_per_sample(links[index], links[0])
            cycles, changes = time.per_beat * beats, stage.sped_by()
            rates.stages[stage.name] = Load(cycles, cycles / rates.cycles_per_sample, time.longest, changes)
            if isinstance(stage, KernelStage):
                rates.doubts += _worst_case(stage, rates.cycles_per_sample / beats)
        if rates.keeps_up is None:
            show("the waits at the input")
            rates.longest_wait = Waits(design, modules, links, sampling, line).longest(times)
    if rates.keeps_up is None:
        rates.doubts.append("how long a sample waits is not known, as a short simulation reached no result")


def live_links(design: StreamDesign) -> list[Beats]:
    """The beats on every link for the start of the data, as a live source gives it: unbroken and untagged."""
    signal = design.stimulus
    if any(stage.learns_on_chip for stage in design.stages):
        tested = signal.take(signal.held_out) if signal.held_out.any() else signal
        signal = tested.replace(tag=np.full(len(tested), TAG_CLASSIFY))
    if not any(isinstance(stage, KernelStage) and stage.takes_stream for stage in design.stages):
        signal = signal.with_last(np.zeros(len(signal)))
    for count in EXCERPTS:
        part = signal.take(slice(count))
        links = run_models(design, dataclasses.replace(part, origin=np.arange(len(part))))
        if len(part) == len(signal) or len(np.unique(links[-1].origin)) >= ENOUGH_RESULTS:
            break
    return links


def _beats_per_sample(beats: Beats, samples: Beats) -> float:
    """Where they come at even steps, the samples that fill the first window do not count."""
    origins, counts = np.unique(beats.origin, return_counts=True)
    steps = np.diff(origins)
    if len(steps) and np.ptp(steps) == 0 and np.ptp(counts) == 0 and len(samples) - origins[-1] <= steps[0]:
        return float(counts[0] / steps[0])
    return len(beats) / len(samples)


def _worst_case(stage: KernelStage, available: float) -> Iterator[str]:
    """A run shows what this data costs. The schedule knows what other data may cost."""
    interval = stage.compiled.schedules.interval
    if interval is None:
        yield f"{stage.name}: its time depends on the data, so other data may be slower than was measured"
    elif interval > available * stage.input_framing.beats >= stage.cycles_per_call:
        yield f"{stage.name}: on other data it may take {interval:,} cycles, which is too slow"


def _trainings(design: StreamDesign, rates: Rates) -> Iterator[tuple[str, Training]]:
    beats = design.stimulus
    learners = [index for index, stage in enumerate(design.stages) if stage.learns_on_chip]
    for index, stage in enumerate(design.stages[: max(learners, default=-1) + 1]):
        if stage.learns_on_chip:
            cycles, samples = stage.training_cycles(beats), None
            if cycles is not None:
                samples = max(0, math.ceil((cycles - rates.allowed_wait) / rates.cycles_per_sample))
            yield stage.name, Training(cycles, samples)
        if index < learners[-1]:
            beats = stage.model(beats)
