"""`response_cycles`: from the newest input that a result depends on to that result, in an idle circuit.

A run at full speed cannot tell it, since each input waits behind those before it. So a second run, on an
excerpt, lets the circuit come to rest before some of the inputs that complete a result.
"""

import bisect
import dataclasses
import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hls.design.design import StreamDesign
from hls.design.reference import run_models
from hls.design.test_plan.calls import long_kernels
from hls.design.test_plan.excerpt import excerpt
from hls.design.test_plan.script import FLAT_OUT, STARVED
from hls.design.test_plan.steps import AwaitInputs, AwaitOutputs, Reset, Step, Wait
from hls.design.test_plan.traffic import RESET_CYCLES, STEADY
from hls.lang.beats import Beats
from hls.sim.job import Job, Trace
from hls.support.errors import HlsError

EXCERPT_BEATS = 16
SHORTEST_REST = 64


@dataclass(frozen=True, order=True)
class _Probe:
    """An input, and the numbers of results that there are without it and with it."""

    row: int
    before: int
    after: int


def response_cycles(job: Job, trace: Trace, run: Callable[[Job], Trace]) -> int | None:
    """The most of a few results. `trace` is that of `job`, with no mismatch, and `run` is its engine."""
    given, results = job.expected[0], job.expected[-1]
    if not len(results):
        return None
    causes = np.maximum(np.searchsorted(given.origin, results.origin, side="right") - 1, 0)
    delays = trace.links[-1].cycles - trace.links[0].cycles[causes]
    (first, *others), kernels = job.design.stages, long_kernels(job.design.stages)
    if kernels == [first] and not others and kernels[0].gives_packets and job.traffic == STEADY:
        # A lone kernel has no queue, so a second run of its long calls would tell nothing new.
        return None if kernels[0].looks_ahead else int(delays.max())
    try:
        stimulus = _stimulus(job.design, slowest=int(causes[delays.argmax()]))
        links = run_models(job.design, stimulus)
    except HlsError:  # some stage cannot work on a part of the input
        return None
    if not (probes := _probes(job.design, links)):
        return None
    # An input's work, with all that is queued before it, is done within the delay that it had at full speed.
    rest = SHORTEST_REST + max(0, int(np.sort(delays)[(len(delays) - 1) // 2]))
    steps = list(_steps(probes, rest))
    seen = run(dataclasses.replace(job, expected=links, traffic=STEADY, vcd=None, steps=steps))
    inputs, outputs = seen.links[0].cycles, seen.links[-1].cycles
    if seen.fault or len(outputs) < probes[-1].after or len(inputs) <= probes[-1].row:
        return None  # it holds a result back until more input comes
    return max(int(outputs[probe.after - 1] - inputs[probe.row]) for probe in probes)


def _stimulus(design: StreamDesign, slowest: int) -> Beats:
    """Rows stand on their own, so the one that took longest can be put at the end."""
    part, whole = excerpt(design, EXCERPT_BEATS), design.stimulus
    if design.links[0].rate is None and not long_kernels(design.stages):
        part = whole.take(np.append(np.searchsorted(whole.origin, part.origin), slowest))
    return dataclasses.replace(part, origin=np.arange(len(part)))


def _probes(design: StreamDesign, links: list[Beats]) -> list[_Probe]:
    """The models say which input completes a result. `origin` is a first guess, which a stage may spoil."""
    stimulus, results = links[0], links[-1]

    @functools.cache
    def results_of(inputs: int) -> int:
        if inputs in (0, len(stimulus)):
            return inputs and len(results)
        try:
            return len(run_models(design, stimulus.take(slice(inputs)))[-1])
        except HlsError:
            return 0

    def probe(result: int) -> _Probe:
        row = min(max(int(results.origin[result]), 0), len(stimulus) - 1)
        if not results_of(row) <= result < results_of(row + 1):
            row = bisect.bisect_right(range(len(stimulus)), result, key=results_of) - 1
        return _Probe(row, results_of(row), results_of(row + 1))

    # The very first result may wait for what is done only once, such as a training.
    count = len(results)
    return sorted({probe(result) for result in (min(1, count - 1), count // 2, count - 1) if count})


def _steps(probes: list[_Probe], rest: int) -> Iterator[Step]:
    yield from (FLAT_OUT, Reset(RESET_CYCLES))
    for probe in probes:
        yield from (FLAT_OUT, AwaitInputs(probe.row), STARVED, AwaitOutputs(probe.before), Wait(rest))
        yield from (FLAT_OUT, AwaitInputs(probe.row + 1), STARVED, AwaitOutputs(probe.after))
