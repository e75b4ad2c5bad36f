"""What an engine is given, and what it gives back."""

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hls.design.design import StreamDesign
from hls.design.test_plan.script import informed, script_for
from hls.design.test_plan.steps import Observed, Script, Step
from hls.design.test_plan.traffic import STEADY, Traffic
from hls.lang.beats import Beats
from hls.lang.packing import from_words
from hls.lang.payload import Payload


@dataclass(frozen=True)
class Job:
    """An engine stops when every link has carried as many beats as the model's, or none moves."""

    design: StreamDesign
    expected: list[Beats]  # per link; the first is the input
    traffic: Traffic = STEADY
    vcd: Path | None = None
    observed: Observed | None = None  # of another engine's run of this job, to which this one is held
    steps: list[Step] | None = None  # in place of those that the traffic calls for
    compiled: dict[Any, Any] = field(default_factory=dict)  # shared by the copies that `replace` makes

    @functools.cached_property
    def script(self) -> Script:
        script = script_for(self.design, self.expected, self.traffic, self.observed)
        return script if self.steps is None else dataclasses.replace(script, steps=self.steps)

    def held_to(self, observed: Observed) -> "Job":
        """With the same steps. Planned anew, its pauses would follow the latest run of the model."""
        return dataclasses.replace(self, observed=observed, steps=list(informed(self.script.steps, observed)))

    def once(self, name: str, build: Callable[[], Any]) -> Any:
        """What an engine makes of the design, kept for further runs of it."""
        design, made = self.compiled.get(name, (None, None))
        if design is not self.design:
            made = build()
            self.compiled[name] = self.design, made
        return made

    @property
    def timeout(self) -> int:
        return self.script.timeout

    @property
    def events(self) -> list[tuple[str, str]]:
        """The event pins, as (stage, pin)."""
        stages = self.design.stages
        return [(stage.name, name) for stage in stages for name, pin in stage.pins().items() if pin.event]


@dataclass(frozen=True)
class LinkTrace:
    """The beats that moved on one link."""

    cycles: np.ndarray
    rows: np.ndarray  # tdata, as bytes
    last: np.ndarray

    @staticmethod
    def of(beats: list[tuple[int, int, bool]], payload: Payload) -> "LinkTrace":
        """From (cycle, tdata, tlast) for each beat."""
        return LinkTrace(
            np.array([beat[0] for beat in beats], dtype=np.int64),
            from_words([beat[1] for beat in beats], payload.bytes),
            np.array([beat[2] for beat in beats], dtype=bool),
        )

    def __len__(self) -> int:
        return len(self.cycles)

    def between(self, first: int, end: int) -> "LinkTrace":
        part = slice(*np.searchsorted(self.cycles, (first, end)))
        return LinkTrace(self.cycles[part], self.rows[part], self.last[part])


@dataclass(frozen=True)
class Trace:
    """The run of the whole input, or the one before it in which the test failed."""

    cycles: int  # until the last beat moved
    links: list[LinkTrace]
    events: list[np.ndarray]  # per event pin, the cycles in which it was high
    fault: str | None = None  # a broken rule, a wrong register, or a simulator that gave up
    observed: Observed | None = None
    active_cycles: int = 0  # of the whole test, outside reset
