"""The schedules of a whole kernel, and the cycles that a call takes by them."""

from collections.abc import Iterator
from dataclasses import dataclass

from hls.compiler.ir.program import Loop, Send
from hls.compiler.schedule.regions import Nest, Region, Regions
from hls.compiler.schedule.schedule import Schedule


@dataclass(eq=False)
class Schedules:
    regions: Regions
    of: dict[Region, Schedule]  # each holds its region as it was reshaped for the schedule

    def cycles(
        self, part: Region | Nest, unbounded: int | None = None, overlapped: bool = True
    ) -> int | None:
        """The most that it takes with no stall. A loop that has no bound makes `unbounded` iterations."""
        trips = (part.loop.trips or unbounded) if part.loop else 1
        each = self.iteration(part, unbounded, overlapped)
        if trips is None or each is None:
            return None
        return trips * each if isinstance(part, Nest) else (trips - 1) * each + self.of[part].depth

    def iteration(
        self, part: Region | Nest, unbounded: int | None = None, overlapped: bool = True
    ) -> int | None:
        """From the start of one iteration to that of the next."""
        if isinstance(part, Region):
            schedule = self.of[part]
            return schedule.interval if overlapped else max(schedule.interval, schedule.depth)
        each = [self.cycles(inner, unbounded, overlapped) for inner in part.parts]
        return None if None in each else sum(filter(None, each))

    @property
    def loops(self) -> Iterator[tuple[Loop, Region | Nest]]:
        """Each with the part that it became, in the order of the program."""

        def within(parts: list[Region | Nest]) -> Iterator[tuple[Loop, Region | Nest]]:
            for part in parts:
                yield from [(part.loop, part)] if part.loop else []
                yield from within(part.parts) if isinstance(part, Nest) else ()

        return within([*filter(None, [self.regions.setup]), self.regions.calls])

    @property
    def interval(self) -> int | None:
        """The most cycles from call to call, or from beat to beat where a loop takes a stream."""
        streaming = [(loop.per_beat, self.iteration(part)) for loop, part in self.loops if loop.per_beat != 0]
        calls = self.regions.calls
        assert calls.loop
        measures = streaming or [(calls.loop.trips, self.iteration(calls))]
        if any(count is None or each is None for count, each in measures):
            return None
        return max((count or 0) * (each or 0) for count, each in measures)

    @property
    def latency(self) -> int | None:
        """The most cycles from the first beat of a call to the last beat of its result."""
        calls = self.regions.calls
        assert calls.loop
        if isinstance(calls, Nest):
            total = self.iteration(calls)
            return total and total - 1
        schedule = self.of[calls]
        sent = max((cycle for step, cycle in schedule.cycles.items() if isinstance(step, Send)), default=0)
        return calls.loop.trips and (calls.loop.trips - 1) * schedule.interval + sent
