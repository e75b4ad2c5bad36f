"""What `check` says of a design's sample rate."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from hls.lang.units import counted, show_hertz
from hls.support.errors import HlsError


@dataclass(frozen=True)
class Load:
    """Of a stage, or of the console."""

    cycles_per_sample: float
    share: float  # of the time
    longest_cycles: int  # for one beat
    sped_by: list[str]


@dataclass(frozen=True)
class Training:
    cycles: int | None  # None if the stage does not say
    samples: int | None  # that come meanwhile


@dataclass
class Rates:
    sample_rate: float
    cycles_per_sample: float
    converter: str | None
    allowed_wait: int
    longest_wait: int | None = None
    stages: dict[str, Load] = field(default_factory=dict)
    console: Load | None = None
    training: dict[str, Training] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    @property
    def loads(self) -> dict[str, Load]:
        named = {f"stage '{name}'": load for name, load in self.stages.items()}
        return named | ({"the console": self.console} if self.console else {})

    @property
    def is_overloaded(self) -> bool:
        return any(load.share > 1 for load in self.loads.values())

    @property
    def keeps_up(self) -> bool | None:
        if self.is_overloaded or self.allowed_wait < 0:
            return False
        return None if self.longest_wait is None else self.longest_wait <= self.allowed_wait

    def require_converter_served(self) -> None:
        if self.converter and self.keeps_up is False:
            cause, remedy = self._shortfall()
            rate = show_hertz(self.sample_rate)
            raise HlsError(
                f"the design cannot keep up with '{self.converter}' at {rate}: {cause}", hint=remedy
            )

    def _shortfall(self) -> tuple[str, str]:
        if self.allowed_wait < 0:
            return "reading a sample takes longer than its period", "Raise clock."
        if self.is_overloaded:
            slow = {who: load for who, load in self.loads.items() if load.share > 1}
            needs = [f"{who} needs {math.ceil(load.cycles_per_sample):,}" for who, load in slow.items()]
            cause = f"a sample has {self.cycles_per_sample:,.0f} cycles, and {' and '.join(needs)}"
        else:
            who, load = max(self.loads.items(), key=lambda each: each[1].longest_cycles)
            slow = {who: load}
            cause = (
                f"nothing buffers the samples while {who} is busy, so one waits for "
                f"{self.longest_wait:,} cycles, and may wait for only {self.allowed_wait:,}"
            )
        changes = [change for load in slow.values() for change in load.sped_by]
        changes += ["raise clock"] * any(load is not self.console for load in slow.values())
        remedy = ", or ".join(changes)
        return cause, f"{remedy[0].upper()}{remedy[1:]}."

    def notes(self) -> list[str]:
        if self.keeps_up is False:
            cause, remedy = self._shortfall()
            return [f"it cannot keep up with {show_hertz(self.sample_rate)}: {cause}. {remedy}", *self.doubts]
        return self.doubts

    def rows(self) -> Iterator[tuple[str, str]]:
        verdict = {True: "keeps up", False: "does not keep up", None: "may not keep up"}[self.keeps_up]
        source = f" from {self.converter}" if self.converter else ""
        rate, period = show_hertz(self.sample_rate), f"{self.cycles_per_sample:,.0f}"
        yield "sample rate", f"{verdict} with {rate}{source}, which gives a sample {period} cycles"
        for name, load in [*self.stages.items(), *([("console", self.console)] if self.console else [])]:
            share = f"{load.share:.2%}" if load.share >= 1e-4 else "under 0.01%"
            cycles = f"{load.cycles_per_sample:,.1f}" if load.cycles_per_sample >= 0.1 else "under 0.1"
            yield f"  {name}", f"{share} of the time, {cycles} cycles a sample"
        if self.keeps_up:
            yield "  longest wait", f"at most {self.longest_wait:,} cycles, of {self.allowed_wait:,} allowed"
        for name, training in self.training.items():
            yield "  training", self._while_training(name, training)

    def _while_training(self, name: str, training: Training) -> str:
        fate = f"{self.converter} loses" if self.converter else "the source must hold"
        if training.cycles is None or training.samples is None:
            return f"{name} does not say how long it trains. If the input waits, {fate} the samples that come"
        seconds = training.cycles / self.cycles_per_sample / self.sample_rate
        took = f"{name} trains for up to {training.cycles:,} cycles, or {1e3 * seconds:,.1f} ms"
        if not training.samples:
            return f"{took}, which is less than a sample may wait"
        return f"{took}. If a result waits for that, {fate} up to {counted(training.samples, 'sample')}"

    def as_json(self) -> dict[str, Any]:
        return {"keeps_up": self.keeps_up, **asdict(self)}
