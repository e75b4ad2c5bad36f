"""How long a kernel's circuit works, for the tests that must size their input and wait for its output.

The schedule gives the cycles of the loops that are counted. For the others, the Python's own iterations tell.
"""

import math
from collections.abc import Callable

from hls.compiler.ir.program import SourceLoop
from hls.compiler.kernel_flow import Compiled
from hls.compiler.schedule.regions import Nest, Region
from hls.lang.checked_python import LONG_RANGE, Iterations

STEPS_PER_CYCLE = 8  # the Python also counts the iterations of loops that are unrolled


class Durations:
    def __init__(self, compiled: Compiled) -> None:
        self._schedules = schedules = compiled.schedules
        self._longest_array = max((array.length for array in compiled.program.arrays), default=0)
        self._refill = (schedules.cycles(setup) or 0) if (setup := schedules.regions.setup) else 0
        bounds = [each.trips for loop, _ in schedules.loops for each in loop.sources if _varies(each)]
        self.has_long_for = any((trips or 0) > LONG_RANGE for trips in bounds)
        self.may_run_on = self.has_long_for or None in bounds
        one, two = (self._cycles(schedules.regions.calls, n, lambda _, starts: starts) for n in (1, 2))
        self.per_call = two - one  # where each loop that varies makes one iteration

    @property
    def usual_steps(self) -> int:
        """More iterations than the Python of the counted loops makes."""
        return STEPS_PER_CYCLE * self.per_call + self._longest_array + LONG_RANGE

    def of(self, calls: int, made: Iterations) -> int:
        """Roughly, from a reset on, where the Python made these iterations in all."""

        def iterations(source: SourceLoop, starts: int) -> int:
            count = made.get(_line(source), 0)
            return max(starts, min(count, starts * source.trips) if source.trips else count)

        return self._refill + self._cycles(self._schedules.regions.calls, calls, iterations)

    def longest_wait(self, made: Iterations) -> int:
        """The most cycles in which no beat need move, where the Python makes these iterations in a call."""

        def iterations(source: SourceLoop, starts: int) -> int:
            # A loop that the Python does not show, such as that of `in`, is no longer than some array.
            if source.trips and source.trips <= max(LONG_RANGE, self._longest_array):
                return starts * source.trips
            return starts + made.get(_line(source), sum(made.values()))

        return self._refill + self._cycles(self._schedules.regions.calls, 1, iterations)

    def _cycles(self, part: Region | Nest, starts: int, iterations: Callable[[SourceLoop, int], int]) -> int:
        """`iterations` gives those of a loop that varies, over all the times that it starts."""
        count, sources = starts, part.loop.sources if part.loop else []
        for source in sources:
            count = iterations(source, count) if _varies(source) else count * (source.trips or 1)
        if part.loop:
            count = math.ceil(count / part.loop.unroll)
            count = min(count, starts * part.loop.trips) if part.loop.trips else count
        if isinstance(part, Nest):
            return sum(self._cycles(inner, count, iterations) for inner in part.parts)
        schedule = self._schedules.of[part]
        drains = 1 if part is self._schedules.regions.calls else starts
        return count * schedule.interval + drains * max(0, schedule.depth - schedule.interval)


def _varies(source: SourceLoop) -> bool:
    return not source.is_exact and source.what != "call"


def _line(source: SourceLoop) -> tuple[str, int]:
    return (source.location.file, source.location.line or 0) if source.location else ("", 0)
