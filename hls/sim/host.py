"""What feeds and drains a design in the engines that run in Python."""

from collections.abc import Callable, Generator, Sequence
from typing import Any

import numpy as np

from hls.design.link import AXIS
from hls.design.traffic import DRAIN_CYCLES, RESET_CYCLES, next_draw
from hls.lang.packing import pack, words
from hls.sim.job import Job, LinkTrace, Trace

Inputs = tuple[bool, int, bool, bool, bool]  # rst; the source's tdata, tvalid and tlast; the sink's tready


class Host:
    def __init__(self, job: Job, show: Callable[[str], None] = lambda text: None) -> None:
        self.job, self.show = job, show
        self._forget(0)

    def _forget(self, cycle: int) -> None:
        self.beats: list[list[tuple[int, int, bool]]] = [[] for _ in self.job.expected]
        self.events: list[list[int]] = [[] for _ in self.job.events]
        self.last_move = cycle

    def cycles(self) -> Generator[Inputs, Sequence[Any], None]:
        """Yields each cycle's inputs, and is sent what the wires hold just before the clock rises.

        That is tdata, tvalid, tready and tlast of every link in turn, and then the event pins.
        """
        job, traffic = self.job, self.job.traffic
        data, last = words(pack(job.design.links[0], job.expected[0])), job.expected[0].last.tolist()
        counts, patience = [len(beats) for beats in job.expected], job.patience
        links = range(0, len(AXIS) * len(counts), len(AXIS))
        draw, cycle, offering, tdata, tlast = traffic.seed, 0, False, 0, False
        limit = patience  # the cycles to wait after the last move
        while cycle <= traffic.reset_at or cycle - self.last_move <= limit:
            resetting = cycle < RESET_CYCLES or cycle == traffic.reset_at
            sent = len(self.beats[0])
            draw = next_draw(draw)
            if resetting or not offering:
                offering = not resetting and sent < len(data) and draw % 256 >= traffic.gaps
                if offering or (traffic.gaps and data):
                    row = sent if offering else draw % len(data)  # a gap shows data that must be ignored
                    tdata, tlast = data[row], last[row]
            draw = next_draw(draw)
            wires = yield resetting, tdata, offering, tlast, draw % 256 >= traffic.stalls
            if resetting:
                self._forget(cycle)
            else:
                for at in links:
                    if wires[at + 1] and wires[at + 2]:
                        self.beats[at // len(AXIS)].append((cycle, int(wires[at]), bool(wires[at + 3])))
                        self.last_move = cycle
                for at, cycles in enumerate(self.events, links.stop):
                    if wires[at]:
                        cycles.append(cycle)
            if self.last_move == cycle:
                surplus = [len(beats) - count for beats, count in zip(self.beats, counts, strict=True)]
                limit = 0 if max(surplus) > 0 else DRAIN_CYCLES if min(surplus) == 0 else patience
            offering = offering and not wires[2]
            cycle += 1
            if cycle % 256 == 0:
                self.show(f"cycle {cycle:,}, {sent:,} of {len(data):,} beats in")

    def trace(self) -> Trace:
        links = [LinkTrace.of(*link) for link in zip(self.beats, self.job.design.links, strict=True)]
        return Trace(self.last_move + 1, links, [np.array(cycles, dtype=np.int64) for cycles in self.events])
