"""What a host saw in all the runs of a test, and what that amounts to."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np

from hls.design.test_plan.register_checks import stages_with_registers
from hls.design.test_plan.rules import BUS_RULES, Rule
from hls.design.test_plan.steps import BusAccess, Drain, Observed, Reset
from hls.sim.compare import compare
from hls.sim.job import Job, LinkTrace, Trace

END, GAVE_UP = "END", "GAVE_UP"  # why a host stops, if not for a Rule. It gives up on silence or a surplus.


@dataclass
class HostLog:
    links: list[LinkTrace] = field(default_factory=list)
    events: list[np.ndarray] = field(default_factory=list)
    resets: list[int] = field(default_factory=list)  # the last cycle of each
    reads: list[tuple[int, int]] = field(default_factory=list)  # the cycle and the byte
    drained_at: int = 0
    stopped_at: int = 0
    reason: str = END
    where: int = 0  # the link or the bus that broke a rule
    crash: str | None = None  # of the simulator

    @staticmethod
    def of(job: Job, entries: list[list[str]]) -> "HostLog":
        """From the words on each line of a trace.txt."""
        log = HostLog()
        beats: list[list[tuple[int, int, bool]]] = [[] for _ in job.expected]
        events: list[list[int]] = [[] for _ in job.events]
        for kind, when, *rest in entries:
            log.stopped_at = cycle = int(when)
            if kind == "beat":
                beats[int(rest[0])].append((cycle, int(rest[2], 2), rest[1] == "1"))
            elif kind == "event":
                events[int(rest[0])].append(cycle)
            elif kind == "reset":
                log.resets.append(cycle)
            elif kind == "read":
                log.reads.append((cycle, int(rest[0])))
            elif kind == "drained":
                log.drained_at = cycle
            elif kind == "stop":
                log.reason, log.where = rest[0], int(rest[1])
        log.add(job, beats, events)
        return log

    def add(self, job: Job, beats: list[list[tuple[int, int, bool]]], events: list[list[int]]) -> None:
        self.links = [LinkTrace.of(each, link) for each, link in zip(beats, job.design.links, strict=True)]
        self.events = [np.array(cycles, dtype=np.int64) for cycles in events]

    def run(self, number: int) -> Trace:
        """What came between a reset and the next."""
        start, end = [*(self.resets or [0]), self.stopped_at + 1][number : number + 2]
        links = [link.between(start, end) for link in self.links]
        events = [cycles[(cycles > start) & (cycles < end)] for cycles in self.events]
        return Trace(1 + max([start, *(int(link.cycles[-1]) for link in links if len(link))]), links, events)


def judge(job: Job, log: HostLog) -> Trace:
    """The run of the whole input, for `compare`, with whatever went wrong outside it as its fault."""
    steps = job.script.steps
    resets = [step for step in steps if isinstance(step, Reset)][: len(log.resets)]
    drain = next((n for n, step in enumerate(steps) if isinstance(step, Drain)), len(steps))
    whole = sum(isinstance(step, Reset) for step in steps[:drain]) - 1
    readings, wrong_register = _readings(job, log)
    shown = min(whole, max(0, len(resets) - 1))
    trace, fault = log.run(shown), None
    for number, reset in enumerate(resets):
        if number != whole:
            gave_up = number == len(resets) - 1 and log.reason == GAVE_UP
            fault = fault or _cut_short(job, log.run(number), reset.retuned, gave_up)
    if shown != whole:  # its beats may be of other settings, and its fault is known
        trace = dataclasses.replace(trace, links=[link.between(0, 0) for link in trace.links])
    return dataclasses.replace(
        trace,
        fault=wrong_register or fault or _broken_rule(job, log) or log.crash,
        observed=Observed(readings, log.drained_at),
        active_cycles=max(0, log.stopped_at - sum(reset.cycles for reset in resets)),
    )


def _cut_short(job: Job, run: Trace, retuned: bool, gave_up: bool) -> str | None:
    """The first difference in a run that a reset ended, and which need not be complete."""
    expected = job.script.retuned if retuned else job.expected
    if not gave_up:
        expected = [beats.take(slice(len(seen))) for beats, seen in zip(expected, run.links, strict=True)]
    difference = compare(dataclasses.replace(job, expected=expected), run)[1]
    return f"{difference} (with other values in the registers)" if difference and retuned else difference


def _readings(job: Job, log: HostLog) -> tuple[list[int], str | None]:
    """The value of each read, and the first that is wrong in words."""
    readings, first, position = [], None, 0
    for step in job.script.steps:
        if not isinstance(step, BusAccess) or step.access.writes:
            continue
        access, got = step.access, log.reads[position : position + step.access.size]
        if len(got) < access.size:
            break
        position += access.size
        readings.append(int.from_bytes(bytes(byte for _, byte in got), "little"))
        if first is None and access.value not in (None, readings[-1]):
            stage = stages_with_registers(job.design)[step.bus].name
            first = (
                f"stage '{stage}', cycle {got[-1][0]}: the register '{access.name}' at "
                f"{access.address:#05x} reads {readings[-1]:#x}, and should read {access.value:#x}"
            )
    return readings, first


def _broken_rule(job: Job, log: HostLog) -> str | None:
    if log.reason in (END, GAVE_UP):
        return None
    rule, stages = Rule[log.reason], job.design.stages
    if rule in BUS_RULES:
        stage, side = stages_with_registers(job.design)[log.where], "register bus"
    elif rule is Rule.KNOWN_READY:
        stage, side = stages[log.where], "input"
    else:
        stage, side = stages[log.where - 1], "output"
    return f"stage '{stage.name}', cycle {log.stopped_at}: on its {side}, {rule.value}"
