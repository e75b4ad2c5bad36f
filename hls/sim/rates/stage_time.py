"""How long one stage takes, by a short run of its circuit at full speed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from hls.compiler.ir.netlist import Module
from hls.compiler.kernel_stage import KernelStage
from hls.design.design import StreamDesign
from hls.design.reference import run_model
from hls.lang.beats import Beats
from hls.lang.stage import Stage
from hls.sim.rates.bench import Bench
from hls.support.errors import HlsError

# A run ends at the first of these that it reaches: so many cycles, with so many results or so many inputs.
ENOUGH = ((4_000, 4, np.inf), (30_000, 2, np.inf), (60_000, np.inf, 1_000))
MOST_CYCLES = 400_000
SLICE = 1_000


@dataclass(frozen=True)
class StageTime:
    per_beat: float  # cycles for each input, on average
    longest: int  # the most that an input waited, and then took to its last output
    # Whether `longest` is all that a sample can cost: an input gives at most one output, when it arrives.
    is_prompt: bool
    silence: int  # more cycles than it works without moving a beat


def result_ends(stage: Stage, given: Beats, result: Beats) -> tuple[np.ndarray, bool]:
    """The last row of each run of outputs that leave together, and whether every run is one prompt beat."""
    if not len(result):
        return np.zeros(0, dtype=np.int64), False
    cause = int(np.searchsorted(given.origin, result.origin[0], side="right"))
    with suppress(HlsError):  # `origin` is too early where a stage replays what it has stored
        if len(run_model(stage, given.take(slice(cause)))):
            ends = np.flatnonzero(np.diff(result.origin, append=-1))
            return ends, len(ends) == len(result)
    return np.flatnonzero(result.closed().last), False


def stage_time(design: StreamDesign, modules: Sequence[Module], index: int, links: list[Beats]) -> StageTime:
    stage, given, result = design.stages[index], links[index], links[index + 1]
    ends, is_prompt = result_ends(stage, given, result)
    if isinstance(stage, KernelStage) and stage.cycles_per_call > MOST_CYCLES // 8:
        return _from_schedule(stage, given, is_prompt)
    timeout = stage.timeout_cycles(given)
    bench = Bench(design, modules, slice(index, index + 1), given, timeout)
    while len(bench.taken) < len(given) and not _is_enough(bench, ends):
        bench.offer(SLICE)
    while len(bench.taken) == len(given) and len(bench.given) < len(result) and bench.cycle < MOST_CYCLES:
        bench.wait(bench.cycle + SLICE, SLICE)
    taken, left = np.array(bench.taken, dtype=np.int64), np.array(bench.given[: len(result)], dtype=np.int64)
    if len(taken) < 2:
        return StageTime(max(left, default=bench.cycle), bench.cycle, False, timeout)
    causes = np.searchsorted(given.origin, result.origin[: len(left)], side="right") - 1
    causes = np.clip(np.minimum(causes, np.searchsorted(taken, left, side="right") - 1), 0, None)
    ends = ends[ends < len(left)]
    # The first result may wait for what is done only once, and the input's end may bring one early.
    steady = ends[causes[ends] < len(given) - 1]
    steady = steady[len(steady) > 2 :]
    if len(steady) > 1 and causes[steady[-1]] > causes[steady[0]]:
        per_beat = (left[steady[-1]] - left[steady[0]]) / (causes[steady[-1]] - causes[steady[0]])
    else:
        per_beat = (max([taken[-1], *left[-1:]]) - taken[0]) / len(taken)
    delays = (left - taken[causes])[stage.learns_on_chip :]
    longest = np.diff(taken).max() + delays.max(initial=0)
    is_typical = len(delays) and not isinstance(stage, KernelStage) and not stage.learns_on_chip
    silence = 2 * int(longest) if is_typical else timeout
    return StageTime(float(per_beat), int(longest), is_prompt and len(delays) > 0, silence)


def _is_enough(bench: Bench, ends: np.ndarray) -> bool:
    if bench.cycle < ENOUGH[0][0]:
        return False
    results, inputs = np.searchsorted(ends, len(bench.given)), len(bench.taken)
    reached = (bench.cycle >= cycles and (results >= r or inputs >= i) for cycles, r, i in ENOUGH)
    return bench.cycle >= MOST_CYCLES or any(reached)


def _from_schedule(stage: KernelStage, given: Beats, is_prompt: bool) -> StageTime:
    """For calls that are too long to simulate. The Python tells how often the loops go round."""
    per_beat, latency = stage.trial(given).cycles / len(given), stage.compiled.schedules.latency
    longest = (latency or stage.cycles_per_call) + 1
    return StageTime(per_beat, longest, is_prompt and latency is not None, stage.timeout_cycles(given))
