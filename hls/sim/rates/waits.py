"""How long a sample waits at a design's input, when samples come at their own rate."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hls.compiler.ir.netlist import Module
from hls.design.design import StreamDesign
from hls.lang.beats import Beats
from hls.lang.peripheral import Sampling
from hls.sim.rates.bench import Bench
from hls.sim.rates.stage_time import StageTime

LEAD = 64  # samples that come at their own rate before the first result. Earlier ones come at full speed.
ENOUGH_RESULTS, ENOUGH_SAMPLES = 3, 1024
ENOUGH_CYCLES = 30_000  # simulated, once a whole result has left
MOST_CYCLES = 600_000


@dataclass(frozen=True)
class Waits:
    design: StreamDesign
    modules: Sequence[Module]
    links: list[Beats]
    sampling: Sampling
    line_cycles: int  # for which the console holds each output

    def longest(self, times: list[StageTime]) -> int | None:
        """None if the run was too long. A wait that the source allows may be an upper bound.

        Stages at the front that finish a sample before the next comes need not be simulated.
        """
        prompt = list(itertools.takewhile(lambda time: time.is_prompt, times))
        costs = [0, *itertools.accumulate(time.longest for time in prompt)]
        if len(prompt) == len(times) and costs[-1] + self.line_cycles <= self.sampling.held:
            return costs[-1] + self.line_cycles
        front = max(
            n for n, cost in enumerate(costs[: len(times)]) if not n or cost <= self.sampling.held / 2
        )
        if front and (wait := self._simulated(front, times)) is not None:
            # What comes through the front is up to its cost late, and so that much nearer to the next.
            if (bound := wait + 2 * costs[front]) <= self.sampling.held:
                return bound
        return self._simulated(0, times)

    def _simulated(self, first: int, times: list[StageTime]) -> int | None:
        """At the input of that stage. The run ends at the first wait that is too long."""
        beats, results = self.links[first], self.links[-1]
        if not len(results):
            return None
        silence = max(time.silence for time in times[first:])
        bench = Bench(self.design, self.modules, slice(first, None), beats, silence, self.line_cycles)
        start = self._warm_up(bench, beats)
        ends = np.flatnonzero(np.diff(results.origin, append=-1))
        ends = ends[ends >= len(bench.given)]
        samples = beats.origin[start:] - beats.origin[start:][:1]
        arrivals = bench.cycle + np.ceil(samples * self.sampling.period).astype(np.int64)
        longest, begun = 0, bench.simulated
        for sample, arrival in zip(samples.tolist(), arrivals.tolist(), strict=True):
            bench.wait(arrival, MOST_CYCLES - bench.simulated)
            is_taken = bench.offer(MOST_CYCLES - bench.simulated)
            longest = max(longest, bench.cycle - is_taken - arrival)
            done, spent = np.searchsorted(ends, len(bench.given)), bench.simulated - begun
            if longest > self.sampling.held or (done >= ENOUGH_RESULTS and sample >= ENOUGH_SAMPLES):
                return longest
            if not is_taken or (done and spent >= ENOUGH_CYCLES):
                return longest if done else None
        return longest if len(samples) else None

    def _warm_up(self, bench: Bench, beats: Beats) -> int:
        """Goes past what follows a reset, a first training among it. Gives the number of beats fed."""
        origins, trains = self.links[-1].origin, any(stage.learns_on_chip for stage in self.design.stages)
        up_to = origins[0] if trains else origins[0] - LEAD
        count = max(1, int(np.searchsorted(beats.origin, up_to, side="right")))
        while len(bench.taken) < count and bench.offer(MOST_CYCLES - bench.simulated):
            pass
        bench.rest(MOST_CYCLES - bench.simulated)
        return len(bench.taken)
