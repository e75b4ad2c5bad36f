"""A bare block's HDL against the record of what an instance did in the user's own bench."""

import itertools
from collections.abc import Iterator

from hls.backend.bench.files import replay_bench
from hls.backend.bench.replay import Replay
from hls.backend.rtl.hdl import Hdl
from hls.compiler.interpret.simulator import Simulator
from hls.compiler.transforms.dual_port import Collision
from hls.design.design import BenchRecord
from hls.sim.engines.hdl_simulators import Bench, bench_folder
from hls.sim.verify.block import LANGUAGES, Difference, at_pins, at_port, run_vectors
from hls.sim.verify.verdict import Request, Verdict
from hls.support.errors import HlsError

_Seen = dict[tuple[int, str], int | str]


def verify_record(name: str, record: BenchRecord, versions: list[Hdl], request: Request) -> Verdict:
    first = versions[0]
    if not any(port.output or port.inout for port in first.ports):
        raise HlsError(f"'{name}' drives none of its ports, so there is nothing to compare", record.place)
    found = _account(record, first)
    found.notes = list(dict.fromkeys([*record.notes, *(note for hdl in versions for note in hdl.notes)]))

    def note(side: str, replay: Replay, difference: Difference | None) -> None:
        if difference and not found.failures.get(side):
            found.failures[side] = text = _with_time(replay, difference)
            if not found.first_difference:
                found.first_difference = text
                request.on_difference(side, text)
                found.notes += _on_races(replay)
        found.failures.setdefault(side, None)
        found.notes += [text for text in replay.notes if text not in found.notes]

    if not any(hdl.modules[0].module.black_boxes for hdl in versions):
        netlist = Simulator(first.modules[0].module, request.coverage)
        for trace in record.traces:
            replay = Replay(first, trace)
            note("netlist", replay, _in_netlist(netlist, first, replay))
    earlier: dict[int, tuple[Hdl, _Seen]] = {}  # by trace
    for hdl in versions:
        with bench_folder(hdl, {}) as bench:
            for number, trace in enumerate(record.traces):
                replay = Replay(hdl, trace)
                difference, seen = _in_hdl(bench, replay)
                if not difference and earlier.setdefault(number, (hdl, seen))[0] is not hdl:
                    difference = _between(hdl, seen, *earlier[number])
                note(hdl.language, replay, difference)
    if "netlist" in found.failures and not found.mismatches:
        found.branches_never_taken = request.coverage.missed
    return found


def _account(record: BenchRecord, hdl: Hdl) -> Verdict:
    """A cycle is a rising edge of the busiest clock."""
    edges = {port.python_name: 0 for port in hdl.ports if port.name in hdl.clocks}
    steps = 0
    for trace in record.traces:
        steps += 1 + sum(1 for time, _ in itertools.groupby(time for time, _ in trace.deltas()) if time)
        steps -= not trace.ends_settled
        for _, changes in trace.deltas() if edges else ():
            for clock in edges:
                edges[clock] += bool(changes.get(clock))
    cycles = max(edges.values(), default=None)
    amount = f"{steps:,} time steps" if cycles is None else f"{cycles:,} cycles"
    return Verdict(f"{amount} of the instance at {record.place}", cycles=cycles)


def _in_netlist(netlist: Simulator, hdl: Hdl, replay: Replay) -> Difference | None:
    netlist.power_up()
    inputs = [port.python_name for port in hdl.ports if not port.output]
    outputs = [(port, port.python_name) for port in hdl.ports if port.output]
    last: dict[str, int] = {}
    for step, (_, row, settled) in enumerate(replay.steps()):
        changes = {name: row[name] for name in inputs if last.get(name) != row[name]}
        last |= changes
        try:
            values = netlist.step(changes)
        except Collision as error:
            return Difference(error.message, step)
        if settled and (difference := at_pins(hdl, step, values, row)):
            return difference
        for port, name in outputs if settled else ():
            if (values[name] - row[name]) % (1 << port.bits):
                seen = port.shape.range.wrap(values[name])
                return at_port(step, port, f"{seen} in the netlist and {row[name]} in Python")
    return None


def _in_hdl(bench: Bench, replay: Replay) -> tuple[Difference | None, _Seen]:
    bench.write(replay_bench(bench.hdl, replay))
    return run_vectors(bench)


def _between(hdl: Hdl, seen: _Seen, other: Hdl, others: _Seen) -> Difference | None:
    """An output of which the Python has no model is held to the language that ran before."""
    ports = {port.python_name: port for port in hdl.ports}
    for (step, name), ours in seen.items():
        if (theirs := others.get((step, name), ours)) != ours:
            here, there = LANGUAGES[hdl.language], LANGUAGES[other.language]
            return at_port(step, ports[name], f"{ours} in {here} and {theirs} in {there}")
    return None


def _with_time(replay: Replay, difference: Difference) -> str:
    if difference.step is None:
        return difference.text
    time, _, _ = next(itertools.islice(replay.steps(), difference.step, None))
    return f"at time {time:.15g}, {difference.text}"


def _on_races(replay: Replay) -> Iterator[str]:
    for name, time in replay.races.items():
        yield (
            f"the bench changes '{name}' in the very delta cycle of a clock edge, first at time {time:.15g}. "
            "Where logic lies between, Python's registers take the old value, and elsewhere the new one"
        )
