"""A kernel's schedules beside its source: what each line does in each cycle of an iteration."""

import linecache
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from hls.compiler import delays
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.program import Access, EndPacket, Load, Program, Receive, Store
from hls.compiler.kernel_flow import Compiled
from hls.compiler.kernel_report import LoopFacts, loop_facts, operator_of
from hls.compiler.rtlgen.naming import OPERATORS
from hls.compiler.schedule.schedule import Schedule
from hls.lang.checked_python import Line
from hls.support.errors import Location

LINES_BETWEEN = 3  # so many with no work are shown between two that have some


@dataclass(frozen=True)
class Work:
    kind: str  # "stream", "memory", "unit" or "logic"
    text: str


@dataclass(frozen=True)
class Row:
    place: str
    source: str
    work: dict[int, Counter[Work]]  # by the cycle in which it starts
    is_limit: bool


@dataclass(frozen=True)
class Chart:
    """Of one pipeline, or of the work between two loops, which has no `loops`."""

    loops: list[LoopFacts]
    interval: int | None  # None for what does not repeat
    depth: int
    lines: list[Row]

    @property
    def cycles(self) -> list[int]:
        """Those in which something starts, with the first and the last."""
        busy = {cycle for line in self.lines for cycle in line.work}
        return sorted(busy | {0, self.depth - 1} | set(range(self.depth) if self.depth <= 16 else ()))


def charts_of(compiled: Compiled) -> list[Chart]:
    charts = []
    for region, schedule in compiled.schedules.of.items():
        loop, work = region.loop, dict[Line, dict[int, Counter[Work]]]()
        for location, cycle, what in _work(compiled.program, schedule):
            line = _line(location or (loop and loop.location) or compiled.program.location)
            work.setdefault(line, {}).setdefault(cycle, Counter())[what] += 1
        if loop or work:
            headers = {_line(source.location) for source in loop.sources if source.location} if loop else ()
            limiting = {_line(location) for location in _limiting(schedule) if location}
            rows = _rows(work, {*work, *headers, *limiting}, limiting)
            facts = loop_facts(compiled, loop, region) if loop else []
            charts.append(Chart(facts, schedule.interval if loop else None, schedule.depth, rows))
    return charts


def _limiting(schedule: Schedule) -> list[Location | None]:
    limit = schedule.limit
    if limit and limit.kind == "ports":
        accesses = (step for step in schedule.cycles if isinstance(step, (Load, Store)))
        return [step.location for step in accesses if step.array.name == limit.name]
    return [limit.location] if limit else []


def _line(location: Location) -> Line:
    """A kernel's own place is its decorator, which says less than the `def` below it."""
    number = location.line or 0
    return location.file, number + linecache.getline(location.file, number).lstrip().startswith("@")


def _rows(work: dict[Line, dict[int, Counter[Work]]], wanted: set[Line], limiting: set[Line]) -> list[Row]:
    for (file, first), (other, second) in pairwise(sorted(wanted)):
        if file == other and second - first <= LINES_BETWEEN + 1:
            wanted = wanted | {(file, line) for line in range(first, second)}
    lines = sorted(wanted)
    sources = textwrap.dedent("\n".join(linecache.getline(*line).rstrip() for line in lines)).split("\n")
    return [
        Row(Location(*line).short, source, work.get(line, {}), line in limiting)
        for line, source in zip(lines, sources, strict=True)
    ]


def _work(program: Program, schedule: Schedule) -> Iterator[tuple[Location | None, int, Work]]:
    for step, cycle in schedule.cycles.items():
        yield step.location, cycle, _access(step)
    for node in walk(schedule.region.roots):
        if node.op in OPERATORS and not delays.is_wiring(node) and node in schedule.times:
            start, ready = _start(schedule, node), schedule.times[node].cycle
            text = operator_of(node) + f", ready in cycle {ready}" * (ready > start)
            kind = "unit" if node in schedule.units.results or delays.is_product(node) else "logic"
            yield program.origins.locations.get(node), start, Work(kind, text)


def _access(step: Access) -> Work:
    if isinstance(step, (Load, Store)):
        return Work("memory", f"{'read' if isinstance(step, Load) else 'write'} {step.array.name}")
    if isinstance(step, Receive):
        return Work("stream", "take a beat" if step.consumes else "wait for a beat")
    return Work("stream", "end the packet" if isinstance(step, EndPacket) else "send a beat")


def _start(schedule: Schedule, node: Expr) -> int:
    """A multiplier or a divider with registers takes its operands some cycles before its result."""
    ready, unit = schedule.times[node].cycle, schedule.units.results.get(node)
    if unit is None:
        return ready
    operands = set(node.args if node.op in (Op.DIV, Op.MOD) else next(iter(ops.pairs_of(node))))
    return max(
        (at for at, pair in unit.slots.items() if set(pair) == operands and at <= ready), default=ready
    )
