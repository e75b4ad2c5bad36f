"""A bare MyHDL block: its own Python against both languages, port by port after every step."""

import functools
import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

from hls.backend.bench.block_inputs import STEPS_PER_CYCLE, Step
from hls.backend.bench.files import vector_bench
from hls.backend.bench.pins import pin_state
from hls.backend.bench.vectors import Exploration, Recording, explore, record
from hls.backend.rtl.hdl import Hdl, HdlPort
from hls.compiler.interpret.simulator import Simulator
from hls.compiler.transforms.dual_port import Collision
from hls.design.design import BlockDesign
from hls.sim.engines.hdl_simulators import Bench, bench_folder, verdict
from hls.sim.verify.shrink import Budget, fewest, nearest_zero
from hls.sim.verify.verdict import Request, Verdict
from hls.support.errors import HlsError

_FAILED = re.compile(r"step (\d+): (\w+) is (\S+), expected (\S+)")
_SEEN = re.compile(r"^SEEN: step (\d+): (\w+) is (\S+)", re.MULTILINE)
LANGUAGES = {"verilog": "the Verilog", "vhdl": "the VHDL"}


@dataclass(frozen=True)
class Difference:
    text: str
    step: int | None = None  # None where a simulator gave up


_Check = Callable[[Recording], Difference | None]


def verify_block(design: BlockDesign, versions: list[Hdl], request: Request) -> Verdict:
    first = versions[0]
    if not any(port.output or port.inout for port in first.ports):
        raise HlsError(f"'{design.name}' drives none of its ports, so there is nothing to compare")
    tried = explore(design, first, request.count, request.seed)
    found = _account(first, tried, request.count)
    found.notes[:0] = dict.fromkeys(note for hdl in versions for note in hdl.notes)
    with ExitStack() as folders:
        benches = [folders.enter_context(bench_folder(hdl, {})) for hdl in versions]
        checks: dict[str, _Check] = {}  # the cheapest first
        if not any(hdl.modules[0].module.black_boxes for hdl in versions):
            netlist = Simulator(first.modules[0].module, request.coverage)
            checks["netlist"] = functools.partial(_in_netlist, netlist, first)
        for position, bench in enumerate(benches):
            checks[bench.hdl.language] = functools.partial(_in_hdl, bench, benches[:position])
        runs = tried.runs
        for side, check in checks.items():
            run, difference = next(((r, d) for r in runs if (d := check(r))), (None, None))
            if run and difference and not found.first_difference:
                found.first_difference = difference.text
                request.on_difference(side, difference.text)
            if run and difference and difference.step is not None and not found.smallest_input:
                budget = Budget(request.shrink_seconds)
                smallest = record(design, first, _shrink(design, first, check, run, difference.step, budget))
                difference, runs = check(smallest) or difference, [smallest, *runs]
                found.smallest_input = _describe(first, smallest)
                found.note_shrinking(budget)
            found.failures[side] = difference.text if difference else None
    if "netlist" in checks and not found.mismatches:
        found.branches_never_taken = request.coverage.missed
    return found


def _account(hdl: Hdl, tried: Exploration, count: int) -> Verdict:
    unit = "cycles" if hdl.clocks else "inputs"
    found = Verdict(f"{tried.tried:,} {unit}", complete=tried.complete)
    if hdl.clocks:
        found.cycles, found.cycles_outside_reset = tried.tried, tried.outside_reset
    if len(tried.runs) > 1:
        longest = max(len(run.steps) for run in tried.runs) // STEPS_PER_CYCLE
        found.checked += f", in {len(tried.runs):,} runs from power-up, the longest of {longest:,}"
    if tried.refusal:
        cause = str(tried.refusal).splitlines()[0]
        raised = tried.refused - len(tried.collisions)
        found.notes.append(f"{raised:,} inputs were left out, as the Python raises on them: {cause}")
    if tried.collisions:
        cause = tried.collisions[0].message
        found.notes.append(
            f"{len(tried.collisions):,} inputs were left out, as they have no meaning: {cause}"
        )
    if not tried.complete:
        found.checked += f", short of the {count:,} asked for"
        found.notes.append(f"no more {unit} were found on which the Python does not raise")
    return found


def _in_netlist(netlist: Simulator, hdl: Hdl, recording: Recording) -> Difference | None:
    netlist.power_up()
    outputs = [port for port in hdl.ports if port.output]
    for step, (changes, row) in enumerate(zip([{}, *recording.steps], recording.rows, strict=True)):
        try:
            values = netlist.step(changes)
        except Collision as error:
            return Difference(f"in the netlist, {error.message}", step)
        for port in outputs:
            seen, wanted = (port.shape.range.wrap(side[port.python_name]) for side in (values, row))
            if seen != wanted:
                return _at(hdl, step, port, f"{seen} in the netlist and {wanted} in Python")
        if difference := at_pins(hdl, step, values, row):
            return _in_cycle(hdl, difference)
    return None


def at_pins(hdl: Hdl, step: int, netlist: dict[str, int], python: dict[str, int]) -> Difference | None:
    for port in (port for port in hdl.ports if port.inout):
        states = (pin_state(port.python_name, side) for side in (netlist, python))
        ours, theirs = ("Z" if state is None else port.shape.range.wrap(state) for state in states)
        if ours != theirs:
            return at_port(step, port, f"{ours} in the netlist and {theirs} in Python")
    return None


def _in_hdl(bench: Bench, earlier: list[Bench], recording: Recording) -> Difference | None:
    """An output of which the Python has no model is held to the language that ran before."""
    difference, seen = _run(bench, recording)
    if difference:
        return difference
    for other in earlier:
        if all(port.modelled for port in (*bench.hdl.ports, *other.hdl.ports)):
            continue
        failed, others = _run(other, recording)
        ports = {port.python_name: port for port in bench.hdl.ports}
        for step, name in [] if failed else sorted({*seen, *others}):
            # A language that has no HDL of its own for it has just agreed with the Python.
            ours, theirs = (side.get((step, name), recording.rows[step][name]) for side in (seen, others))
            if ours != theirs:
                here, there = (LANGUAGES[each.hdl.language] for each in (bench, other))
                return _at(bench.hdl, step, ports[name], f"{ours} in {here} and {theirs} in {there}")
    return None


def _run(bench: Bench, recording: Recording) -> tuple[Difference | None, dict[tuple[int, str], int | str]]:
    bench.write(vector_bench(bench.hdl, recording))
    difference, seen = run_vectors(bench)
    return difference and _in_cycle(bench.hdl, difference), seen


def run_vectors(bench: Bench) -> tuple[Difference | None, dict[tuple[int, str], int | str]]:
    """Also gives what the bench saw and could not check, by step and port."""
    ports = {port.name: port for port in bench.hdl.ports}
    run = bench.run()
    if failure := verdict(run):
        if not (match := _FAILED.match(failure)):
            return Difference(failure), {}
        port = ports[match[2]]
        text = f"{_number(port, match[3])} in the HDL and {_number(port, match[4])} in Python"
        return at_port(int(match[1]), port, text), {}
    seen = {}
    for step, name, bits in _SEEN.findall(run.log):
        if bits.strip("01zZ" if ports[name].inout else "01"):
            return at_port(int(step), ports[name], f"{bits} in the HDL"), {}
        seen[int(step), ports[name].python_name] = _number(ports[name], bits)
    return None, seen


def _number(port: HdlPort, bits: str) -> int | str:
    if not bits.strip("zZ"):
        return "Z"
    return bits if bits.strip("01") else port.shape.range.wrap(int(bits, 2))


def _at(hdl: Hdl, step: int, port: HdlPort, values: str) -> Difference:
    return _in_cycle(hdl, at_port(step, port, values))


def at_port(step: int, port: HdlPort, values: str) -> Difference:
    return Difference(f"{port.python_name} is {values}", step)


def _in_cycle(hdl: Hdl, found: Difference) -> Difference:
    if not (hdl.clocks and found.step):
        return found
    return Difference(f"in cycle {(found.step - 1) // STEPS_PER_CYCLE}, {found.text}", found.step)


def _shrink(
    design: BlockDesign, hdl: Hdl, check: _Check, run: Recording, end: int, budget: Budget
) -> list[Step]:
    def fails(cycles: list[list[Step]]) -> bool:
        trial = record(design, hdl, [step for cycle in cycles for step in cycle])
        difference = None if trial.refusal else check(trial)
        return difference is not None and difference.step is not None

    size, steps = STEPS_PER_CYCLE if hdl.clocks else 1, [dict(step) for step in run.steps[:end]]
    cycles = fewest([steps[start : start + size] for start in range(0, len(steps), size)], fails, budget)
    nets = {p.python_name: own.net for p, own in zip(hdl.ports, hdl.modules[0].ports, strict=True)}
    for data, *_ in reversed(cycles):
        for name, value in data.items():

            def fails_with(other: int, data: Step = data, name: str = name) -> bool:
                data[name] = other
                return fails(cycles)

            if not nets[name].enum:
                floor = min(max(0, nets[name].range.lo), nets[name].range.hi)
                data[name] = nearest_zero(value, floor, fails_with, budget)
    return [step for cycle in cycles for step in cycle]


def _describe(hdl: Hdl, recording: Recording) -> list[str]:
    rows = [", ".join(f"{name}={value}" for name, value in step.items()) for step in recording.steps]
    if hdl.clocks:
        rows = [f"cycle {cycle}: {row}" for cycle, row in enumerate(rows[::STEPS_PER_CYCLE])]
    return rows or ["the power-up values"]
