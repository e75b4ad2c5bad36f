"""Inputs for a bare MyHDL block on which its Python does not raise, and the outputs that it gives."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

from myhdl import EnumItemType, StopSimulation, delay

from hls.backend.bench.block_inputs import STEPS_PER_CYCLE, BlockInputs, Step
from hls.backend.bench.collisions import Collisions
from hls.backend.bench.pins import driven_by
from hls.backend.rtl.hdl import Hdl
from hls.compiler.frontend.processes.hierarchy import port_signals
from hls.compiler.transforms.dual_port import Collision, dual_port_rams
from hls.design.built_block import processes_of
from hls.design.circuit import blamed_on_user
from hls.design.design import BlockDesign
from hls.myhdl_compat.objects import drivers_of, enum_of, items_of
from hls.myhdl_compat.simulation import first_events, run_block, timed
from hls.myhdl_compat.watching import pulled, quiet_contention
from hls.support.errors import HlsError

REFUSALS_PER_INPUT = 30  # that was asked for, before the search for more is given up
RETRIES = 14  # in a row that get no further, before a run ends
REPLAYS = 30  # of a run's cycles, on average, before a new run is cheaper
FRUITLESS_RUNS = 5


@dataclass
class Recording:
    """One run from power-up."""

    steps: list[Step] = field(default_factory=list)
    rows: list[dict[str, int]] = field(default_factory=list)  # every port: at power-up, then after each step
    refusal: HlsError | None = None  # what the Python raised at the next step

    def cut(self, steps: int) -> "Recording":
        return Recording(self.steps[:steps], self.rows[: steps + 1])


@dataclass
class Exploration:
    runs: list[Recording] = field(default_factory=list)
    tried: int = 0  # cycles, or inputs where there is no clock
    outside_reset: int = 0
    complete: bool = True  # as many were tried as were asked for, or all that there are
    refused: int = 0  # inputs left out, the collisions among them
    refusal: HlsError | None = None  # the first that the Python raised
    collisions: list[HlsError] = field(default_factory=list)  # inputs left out because two writers meet

    def note_refusal(self, run: Recording) -> None:
        self.refused += run.refusal is not None
        if isinstance(run.refusal, Collision):
            self.collisions.append(run.refusal)
        else:
            self.refusal = self.refusal or run.refusal


def explore(design: BlockDesign, hdl: Hdl, count: int, seed: int) -> Exploration:
    """An input on which the Python raises has no meaning, so another is drawn in its place."""
    inputs = BlockInputs(design, hdl, count, seed)
    found = (_explore_cycles if hdl.clocks else _explore_logic)(design, hdl, inputs, count)
    if found.refused and not found.tried:
        raise found.refusal or found.collisions[0]
    return found


def random_steps(design: BlockDesign, hdl: Hdl, count: int, seed: int) -> list[Step]:
    """Those of the longest run."""
    return max((run.steps for run in explore(design, hdl, count, seed).runs), key=len)


def _explore_logic(design: BlockDesign, hdl: Hdl, inputs: BlockInputs, count: int) -> Exploration:
    """Logic has no state, so what follows a refused input joins what came before it."""
    whole, rows = Recording(), inputs.rows()
    found = Exploration([whole])
    while inputs.exhaustive or found.refused < REFUSALS_PER_INPUT * count:
        part = record(design, hdl, itertools.islice(rows, None if inputs.exhaustive else count - found.tried))
        whole.steps += part.steps
        whole.rows += part.rows[1:] if whole.rows else part.rows
        found.tried = found.outside_reset = len(whole.steps)
        found.note_refusal(part)
        if not part.refusal:
            return found
    found.complete = False
    return found


def _explore_cycles(design: BlockDesign, hdl: Hdl, inputs: BlockInputs, count: int) -> Exploration:
    found, fruitless = Exploration(), 0
    while found.tried < count and fruitless < FRUITLESS_RUNS and found.refused < REFUSALS_PER_INPUT * count:
        run = _longest_run(design, hdl, inputs, STEPS_PER_CYCLE * (count - found.tried), found)
        if not run.steps or any(run.steps == other.steps[: len(run.steps)] for other in found.runs):
            fruitless += 1
            continue
        data = run.steps[::STEPS_PER_CYCLE]
        found.runs.append(run)
        found.tried += len(data)
        found.outside_reset += sum(not inputs.is_resetting(step) for step in data)
        fruitless = 0
    found.complete = found.tried >= count
    return found


def _longest_run(
    design: BlockDesign, hdl: Hdl, inputs: BlockInputs, steps: int, log: Exploration
) -> Recording:
    """The cause of a raise may lie some cycles back, so each retry that fails goes further back."""
    best, retries, replayed = Recording(), 0, 0
    while len(best.steps) < steps and retries < RETRIES and replayed <= REPLAYS * max(150, len(best.steps)):
        back = STEPS_PER_CYCLE * (2 ** (retries // 2) - 1)
        kept = best.steps[: max(0, len(best.steps) - back)]
        fresh = inputs.cycles(kept, reset_first=retries >= 4 and retries % 2 == 1)
        run = record(design, hdl, itertools.islice(itertools.chain(kept, fresh), steps))
        log.note_refusal(run)
        run = run.cut(len(run.steps) - len(run.steps) % STEPS_PER_CYCLE)
        best, retries = (run, 0) if len(run.steps) > len(best.steps) else (best, retries + 1)
        replayed += len(kept)
    return best


def record(design: BlockDesign, hdl: Hdl, steps: Iterable[Step]) -> Recording:
    """Plays the steps from power-up, as far as the first at which the Python raises."""
    recording, signals = Recording(), port_signals(design.built.ports)

    pins = {port.python_name: port.init for port in hdl.ports if port.inout}  # the levels of their pulls
    drivers = {name: drivers_of(signals[name]) for name in pins}
    rams = dual_port_rams(hdl.modules[0].module.processes)

    def play() -> Iterator[Any]:
        for step in itertools.chain([{}], steps):
            for name, value in step.items():
                if name in pulls:
                    pulls[name](value)
                    pins[name] = value
                else:
                    signals[name].next = _typed(signals[name].val, value)
            yield delay(1)
            row = {name: int(wire.val) for name, wire in signals.items()} | pins
            for name in pins:
                row |= driven_by(name, drivers[name])
            recording.steps += [step] if recording.rows else []
            recording.rows.append(row)
        raise StopSimulation

    try:
        with design.built.at_power_up(), blamed_on_user("the simulation stopped"), ExitStack() as outside:
            pulls = {name: outside.enter_context(pulled(signals[name], pins[name])) for name in pins}
            outside.enter_context(quiet_contention())
            Collisions(rams).watch(processes_of(design.built.instance))
            woken = first_events(hdl.modules[0].module.late_starters)
            run_block([design.built.instance, woken, timed(play())])
    except HlsError as error:
        if not recording.rows:
            raise
        recording.refusal = error
    return recording


def _typed(like: Any, value: int) -> Any:
    if isinstance(like, EnumItemType):
        return next(item for item in items_of(enum_of(like)).values() if int(item) == value)
    return bool(value) if isinstance(like, bool) else value
