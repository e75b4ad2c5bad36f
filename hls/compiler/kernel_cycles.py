"""How long a kernel's circuit works, for the tests that must size their input and wait for its output.

The schedule gives the cycles of the loops that are counted. For the others, the Python's own iterations tell.
"""

import math
from collections.abc import Callable

from hls.compiler.ir.program import Loop, SourceLoop
from hls.compiler.kernel_flow import Compiled
from hls.compiler.schedule.regions import Nest, Region
from hls.lang.checked_python import LONG_RANGE

Trips = Callable[[SourceLoop], int]
STEPS_PER_CYCLE = 8  # the Python also counts the iterations of loops that are unrolled


class Durations:
    def __init__(self, compiled: Compiled) -> None:
        self._schedules = schedules = compiled.schedules
        self._longest_array = max((array.length for array in compiled.program.arrays), default=0)
        setup, calls = schedules.regions.setup, schedules.regions.calls
        self._refill = (schedules.cycles(setup) or 0) if setup else 0
        self.per_call = self._cycles(calls, _certain, is_whole=False)  # of the loops that are counted
        self._per_beat = self._per_step = 0
        self.may_run_on = self.has_long_for = False
        for loop, part in schedules.loops:
            uncertain = [source for source in loop.sources if source.what != "call" and not source.is_exact]
            self.may_run_on |= any((source.trips or math.inf) > LONG_RANGE for source in uncertain)
            if loop.per_beat:
                self._per_beat = max(self._per_beat, self._cycles(part, _certain, is_whole=False))
                uncertain = uncertain[1:]
            if uncertain:
                self._per_step = max(self._per_step, self._iteration(part, _certain))
            self.has_long_for |= any((source.trips or 0) > LONG_RANGE for source in uncertain)

    @property
    def usual_steps(self) -> int:
        """More iterations than the Python of the counted loops makes."""
        return STEPS_PER_CYCLE * self.per_call + self._longest_array + LONG_RANGE

    def of(self, calls: int, beats: int, steps: int) -> int:
        """Roughly, from a reset on, where the Python made `steps` iterations in all."""
        cycles = calls * self.per_call + beats * self._per_beat + steps * self._per_step
        most = None if self._per_beat else self._schedules.latency
        return self._refill + (cycles if most is None else min(cycles, calls * (most + 1)))

    def longest_wait(self, steps: int) -> int:
        """The most cycles in which no beat need move, where the Python makes so many iterations in a call."""
        unbounded = (
            part for loop, part in self._schedules.loops if not all(map(self._is_bound, loop.sources))
        )
        each = max((self._cycles(part, self._bound) for part in unbounded), default=0)
        return self._refill + self._cycles(self._schedules.regions.calls, self._bound) + (1 + steps) * each

    def _is_bound(self, source: SourceLoop) -> bool:
        """A loop of the compiler's own, which the Python does not count, is no longer than some array."""
        is_short = (source.trips or math.inf) <= max(LONG_RANGE, self._longest_array)
        return source.is_exact or is_short or source.what == "call"

    def _bound(self, source: SourceLoop) -> int:
        return (source.trips or 1) if self._is_bound(source) else 1

    def _cycles(self, part: Region | Nest, trips: Trips, is_whole: bool = True) -> int:
        """Unless `is_whole`, only until it can start again."""
        count, each = _count(part.loop, trips), self._iteration(part, trips)
        depth = self._schedules.of[part].depth if is_whole and isinstance(part, Region) else 0
        return count * each + max(0, depth - each)

    def _iteration(self, part: Region | Nest, trips: Trips) -> int:
        if isinstance(part, Region):
            return self._schedules.of[part].interval
        return sum(self._cycles(inner, trips) for inner in part.parts)


def _certain(source: SourceLoop) -> int:
    return (source.trips or 1) if source.is_exact else 1


def _count(loop: Loop | None, trips: Trips) -> int:
    count = math.prod(map(trips, loop.sources)) if loop else 1
    return min(count, loop.trips) if loop and loop.trips else count
