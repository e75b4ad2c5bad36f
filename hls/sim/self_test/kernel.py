"""One kernel's circuit against its Python: as the netlist, and as the text that is written from it."""

import copy
import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hls.compiler.kernel_stage import KernelStage
from hls.data.stimulus.random_beats import random_beats
from hls.design.design import StreamDesign
from hls.design.reference import run_model
from hls.design.test_plan.calls import Wanted, first_calls, random_calls
from hls.design.test_plan.traffic import Traffic
from hls.lang.beats import Beats
from hls.sim.compare import compare
from hls.sim.engines import ghdl_engine, icarus_engine, myhdl_engine
from hls.sim.engines.hdl_simulators import NEEDS
from hls.sim.engines.netlist_engine import Netlist
from hls.sim.job import Job, Trace
from hls.sim.self_test.effort import operations_per_cycle
from hls.sim.self_test.inputs import MOST_INPUTS, SEED, compared_constants, inputs_for
from hls.sim.self_test.smallest import described, smallest_failing
from hls.support import tools
from hls.support.errors import HlsError, RunFailed

# In operations of the IR. The netlist does some 30 million a second, and a simulator of text far fewer.
USUAL_NETLIST, MOST_NETLIST = 10_000_000, 300_000_000
USUAL_WRITTEN, MOST_WRITTEN = 150_000, 5_000_000
GROWTH = 8  # from one batch of inputs to the next
FEW = 16  # inputs, below which the user is told
BACK_PRESSURE = Traffic(gaps=64, stalls=96)
WITH_RESET = dataclasses.replace(BACK_PRESSURE, reset_at=23)

Engine = Callable[[Job], Trace]
LANGUAGES = {"verilog": "Verilog", "vhdl": "VHDL", "myhdl": "MyHDL"}
ENGINES: dict[str, Engine] = {
    "verilog": icarus_engine.run,
    "vhdl": ghdl_engine.run,
    "myhdl": myhdl_engine.run,
}


def can_simulate(language: str) -> bool:
    return all(tools.find(name) for name in NEEDS.get(language, ()))


@dataclass(frozen=True)
class Tested:
    """The numbers of inputs on which each form of the circuit agreed with the Python."""

    netlist: int
    written: int
    language: str

    def __str__(self) -> str:
        written = f", and as {LANGUAGES[self.language]} on {self.written:,}" * bool(self.written)
        return f"agrees with its Python on {self.netlist:,} inputs{written}"

    @property
    def shortfall(self) -> str | None:
        name = LANGUAGES[self.language]
        if not can_simulate(self.language):
            return f"the self-test ran its circuit, but not the {name}. See `hlsflow doctor` for a simulator."
        if self.netlist >= FEW and self.written:
            return None
        return (
            f"it runs too long for a full self-test: its circuit met {self.netlist:,} of the inputs, and the "
            f"{name} written from it {self.written:,}. `hlsflow verify` tries more."
        )


class KernelTest:
    def __init__(self, stage: KernelStage, clock_hz: float, language: str) -> None:
        self.language = language
        module = stage.module(stage.name)
        self.cost = operations_per_cycle(module)
        # Copies share the circuit. They keep what these inputs teach about its loops out of the benches.
        self.stage, self.sieve = copy.copy(stage), copy.copy(stage)
        if stage.gives_packets and stage.least_cycles * self.cost > MOST_NETLIST:
            self.inputs = random_beats(stage.source, 0)
        elif stage.gives_packets:
            wanted = Wanted(
                MOST_INPUTS, 2 * USUAL_NETLIST // self.cost, SEED, True, compared_constants(module)
            )
            self.inputs = random_calls([self.sieve], wanted)
        else:
            self.inputs = inputs_for(stage.source, module)
        self.design = StreamDesign(
            name=stage.name, clock_hz=clock_hz, stages=[self.stage], stimulus=self.inputs
        )
        self.cycles = 0  # of the last run

    def run(self) -> Tested:
        if self.stage.least_cycles * self.cost > MOST_NETLIST:
            return Tested(0, 0, self.language)
        return Tested(
            *(self._run_packets() if self.stage.gives_packets else self._run_beats()), self.language
        )

    def _run_packets(self) -> tuple[int, int]:
        """The input was sized as it was drawn. The text takes the first calls."""
        beats, cycles = first_calls([self.sieve], self.inputs, MOST_NETLIST // self.cost)
        if not len(beats) or cycles * self.cost > MOST_NETLIST:
            return 0, 0
        self._require_agreement(Netlist(self.design).run, "circuit", beats, WITH_RESET)
        few, cycles = first_calls([self.sieve], beats, GROWTH * USUAL_WRITTEN // self.cost)
        return len(beats), 0 if cycles * self.cost > MOST_WRITTEN else self._run_written(few)

    def _run_beats(self) -> tuple[int, int]:
        netlist, passed, work = Netlist(self.design).run, list[int](), 0
        start, size = 0, 1
        while size and start < len(self.inputs):
            rows = np.arange(start, min(start + size, len(self.inputs)))
            start += size
            if not len(rows := rows[self.sieve.accepts(self.inputs.take(rows))]):
                size = min(2 * size, GROWTH)
                continue
            if not passed:
                rows, size = rows[:1], 1
                if self._most_work(rows) > MOST_NETLIST:
                    break
            traffic = WITH_RESET if len(rows) > GROWTH else BACK_PRESSURE
            self._require_agreement(netlist, "circuit", self.inputs.take(rows), traffic)
            passed += rows.tolist()
            work += self.cycles * self.cost
            each = self.cycles * self.cost // len(rows)
            enough = max(USUAL_NETLIST - work, min((FEW - len(passed)) * each, MOST_NETLIST // 4 - work), 0)
            size = min(GROWTH * size, enough // each)
        return len(passed), self._run_share(passed, work)

    def _most_work(self, rows: np.ndarray) -> int:
        probe, beats = copy.copy(self.stage), self.inputs.take(rows)
        probe.accepts(beats)  # it notes how often its loops go round
        return probe.timeout_cycles(beats) * self.cost

    def _run_share(self, passed: list[int], work: int) -> int:
        if not passed:
            return 0
        each = work // len(passed)
        count = min(len(passed), max(USUAL_WRITTEN // each, min(GROWTH, MOST_WRITTEN // each)))
        rows = np.array(passed)[np.linspace(len(passed) - 1, 0, count, dtype=np.int64)[::-1]]
        return self._run_written(self.inputs.take(rows))

    def _run_written(self, beats: Beats) -> int:
        """The netlist has not been through the emitter, and this has."""
        if not (len(beats) and can_simulate(self.language)):
            return 0
        form = f"{LANGUAGES[self.language]} that was written"
        self._require_agreement(ENGINES[self.language], form, beats, BACK_PRESSURE)
        return len(beats)

    def _require_agreement(self, engine: Engine, form: str, beats: Beats, traffic: Traffic) -> None:
        def difference(beats: Beats) -> str | None:
            try:
                job = Job(self.design, [beats, run_model(self.stage, beats)], traffic)
                trace = engine(job)
            except HlsError as error:  # such as a result outside the range that the compiler found
                return error.message
            self.cycles = trace.cycles
            return compare(job, trace)[1]

        def fails(beats: Beats) -> bool:
            return bool(self.sieve.accepts(beats).all() and difference(beats))

        if not (found := difference(beats)):
            return
        smallest = smallest_failing(self.stage, beats, fails)
        lines = [
            (difference(smallest) or found).replace("in the model", "in Python"),
            "The smallest input that was found, from a reset on:",
            *(f"  {line}" for line in described(self.stage.source, smallest)),
            "This is a fault in hlsflow, not in your design. Nothing was written.",
            "Please report it with this kernel. Writing the lines at fault another way may avoid it.",
        ]
        message = f"the {form} for stage '{self.stage.name}' does not do what its Python does"
        raise RunFailed(message, self.stage.kernel.location, "\n".join(lines))
