"""What takes the steps of a test in the engines that run in Python."""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any

from hls.design.design import StreamDesign
from hls.design.link import AXIS
from hls.design.test_plan import steps
from hls.design.test_plan.register_checks import stages_with_registers
from hls.design.test_plan.rules import Rule
from hls.design.test_plan.traffic import DRAIN_CYCLES, next_draw
from hls.lang.beats import Beats
from hls.lang.packing import pack, words
from hls.lang.registers import BUS_INPUTS, BUS_OUTPUTS
from hls.sim.engines.host_log import GAVE_UP, HostLog, judge
from hls.sim.job import Job, Trace

Beat = tuple[int, bool]  # tdata and tlast


def driven_pins(design: StreamDesign) -> list[tuple[str, str]]:
    return [(stage.name, pin) for stage in stages_with_registers(design) for pin in BUS_INPUTS]


def watched_pins(design: StreamDesign) -> list[tuple[str, str]]:
    """The event pins, and then what each register bus answers on."""
    events = [
        (stage.name, name) for stage in design.stages for name, pin in stage.pins().items() if pin.event
    ]
    return events + [(stage.name, pin) for stage in stages_with_registers(design) for pin in BUS_OUTPUTS]


class _Stop(Exception):
    """With a reason, and the link or the bus."""


class Host:
    """With `stop_early`, it ends at the first beat that differs from the model's."""

    def __init__(
        self, job: Job, show: Callable[[str], None] = lambda text: None, stop_early: bool = False
    ) -> None:
        self.job, self._show, self._stop_early, self._log = job, show, stop_early, HostLog()
        self._beats: list[list[tuple[int, int, bool]]] = [[] for _ in job.expected]
        self._events: list[list[int]] = [[] for _ in job.events]
        self._cycle = self._quiet = 0
        self._pace, self._resetting = steps.Pace(0, 0), False
        self._buses = len(stages_with_registers(job.design))
        self._bus_pins = (0,) * len(BUS_INPUTS) * self._buses
        self._asked: int | None = None  # the bus that owes an answer
        self._answer = 0
        self._start_run(job.expected)

    def _start_run(self, expected: list[Beats]) -> None:
        self._moved, self._due = [0] * len(expected), [len(beats) for beats in expected]
        self._stalled: list[Beat | None] = [None] * len(expected)
        self._expected = expected
        self._wanted: dict[int, list[Beat]] = {}

    def cycles(self) -> Generator[tuple[int, ...], Sequence[Any], None]:
        """Yields each cycle's inputs, and is sent what the wires hold just before the clock rises.

        The inputs are rst; the source's tdata, tvalid and tlast; the sink's tready; and `driven_pins`.
        The wires are tdata, tvalid, tready and tlast of every link in turn, and then `watched_pins`.
        """
        given = self._words(0)
        draw, waited, offering, was_reset, tdata, tlast = self.job.traffic.seed, 0, False, False, 0, False
        try:
            for _ in self._ticks():
                pace, resetting, sent = self._pace, self._resetting, self._moved[0]
                draw = next_draw(draw)
                if resetting or not offering:
                    offering = not resetting and sent < len(given) and draw % 256 >= pace.gaps
                    if offering or (pace.gaps and given):  # a gap shows data that must be ignored
                        tdata, tlast = given[sent if offering else draw % len(given)]
                draw = next_draw(draw)
                ready = waited >= pace.hold and draw % 256 >= pace.stalls
                wires = yield resetting, tdata, offering, tlast, ready, *self._bus_pins
                self._quiet += 1
                if not resetting:
                    self._watch(wires, was_reset and not offering)
                waited = waited + 1 if self._stalled[-1] else 0
                offering, was_reset = offering and not wires[2], resetting
                self._cycle += 1
                if self._cycle % 256 == 0:
                    self._show(f"cycle {self._cycle:,}, {sent:,} of {len(given):,} beats in")
        except _Stop as stop:
            self._log.reason, self._log.where = stop.args

    def trace(self) -> Trace:
        self._log.stopped_at = self._cycle
        self._log.add(self.job, self._beats, self._events)
        return judge(self.job, self._log)

    def _words(self, link: int) -> list[Beat]:
        if link not in self._wanted:
            beats = self._expected[link]
            data = words(pack(self.job.design.links[link], beats))
            self._wanted[link] = list(zip(data, beats.last.tolist(), strict=True))
        return self._wanted[link]

    def _watch(self, wires: Sequence[Any], must_be_quiet: bool) -> None:
        at, is_lost = 0, False
        for link, stalled in enumerate(self._stalled):
            if wires[at + 1]:
                beat = int(wires[at]), bool(wires[at + 3])
                if must_be_quiet:
                    raise _Stop(Rule.QUIET_AFTER_RESET.name, link)
                if stalled and stalled != beat:
                    raise _Stop(Rule.DATA_STAYS.name, link)
                self._stalled[link] = None if wires[at + 2] else beat
                if wires[at + 2]:
                    self._beats[link].append((self._cycle, *beat))
                    moved = self._moved[link]
                    self._moved[link], self._quiet = moved + 1, 0
                    if moved >= self._due[link] or (self._stop_early and beat != self._words(link)[moved]):
                        is_lost = True
            elif stalled:
                raise _Stop(Rule.VALID_STAYS.name, link)
            at += len(AXIS)
        for cycles in self._events:
            if wires[at]:
                cycles.append(self._cycle)
            at += 1
        for bus in range(self._buses):
            if wires[at + 1]:
                if self._asked != bus:
                    raise _Stop(Rule.ONLY_ANSWERS.name, bus)
                self._asked, self._answer = None, int(wires[at])
            at += len(BUS_OUTPUTS)
        if is_lost:
            raise _Stop(GAVE_UP, 0)

    def _ticks(self) -> Iterator[None]:
        """Yields once for each cycle that is to run."""
        script = self.job.script
        for step in script.steps:
            self._quiet = 0
            match step:
                case steps.Pace():
                    self._pace = step
                case steps.Reset(cycles, retuned):
                    self._log.resets.append(self._cycle + cycles - 1)
                    self._start_run(script.retuned if retuned else self.job.expected)
                    self._resetting = True
                    yield from [None] * cycles
                    self._resetting = False
                case steps.Wait(cycles):
                    yield from [None] * cycles
                case steps.AwaitInputs(count):
                    yield from self._await(0, count)
                case steps.AwaitOutputs(count):
                    yield from self._await(-1, count)
                case steps.AwaitFull(cycles):
                    yield from self._await_full(cycles)
                case steps.Drain(not_before):
                    yield from self._drain(not_before)
                case steps.BusAccess(bus, access):
                    for address, byte in step.bytes():
                        yield from self._transfer(bus, address, access.writes, byte)

    def _await(self, link: int, count: int) -> Iterator[None]:
        moved, timeout = self._moved, self.job.timeout
        while moved[link] < count:
            if self._quiet >= timeout:
                raise _Stop(GAVE_UP, 0)
            yield

    def _await_full(self, cycles: int) -> Iterator[None]:
        still = 0
        while still < cycles and self._moved[-1] < self._due[-1]:
            if self._quiet >= self.job.timeout:
                raise _Stop(GAVE_UP, 0)
            taken = self._moved[0]
            yield
            still = still + 1 if self._stalled[-1] and self._moved[0] == taken else 0

    def _drain(self, not_before: int) -> Iterator[None]:
        for link, count in enumerate(self._due):
            yield from self._await(link, count)
        while self._quiet < DRAIN_CYCLES or self._cycle < not_before:
            yield
        self._log.drained_at = self._cycle

    def _transfer(self, bus: int, address: int, writes: bool, byte: int) -> Iterator[None]:
        def pins(strobe: int | None) -> tuple[int, ...]:
            each = [
                (address, n == strobe and not writes, n == strobe and writes, byte)
                for n in range(self._buses)
            ]
            return sum(each, ())

        self._asked, self._bus_pins = bus, pins(bus)
        yield
        self._bus_pins = pins(None)
        for _ in range(self.job.timeout):
            if self._asked is None:
                break
            yield
        if self._asked is not None:
            raise _Stop(Rule.ALWAYS_ANSWERS.name, bus)
        if not writes:
            self._log.reads.append((self._cycle - 1, self._answer))
