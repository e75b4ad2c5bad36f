"""A kernel's schedules beside its source: what each line does in each cycle of an iteration."""

import linecache
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from hls.compiler import delays
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.program import Access, EndPacket, Load, Program, Receive, Store
from hls.compiler.kernel_flow import Compiled
from hls.compiler.kernel_report import LoopFacts, loop_facts, operator_of
from hls.compiler.rtlgen.naming import OPERATORS
from hls.compiler.schedule.schedule import Schedule
from hls.support.errors import Location

LINES_BETWEEN = 3  # so many with no work are shown between two that have some


@dataclass(frozen=True)
class Work:
    kind: str  # "stream", "memory", "unit" or "logic"
    text: str


@dataclass(frozen=True)
class Line:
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
    lines: list[Line]

    @property
    def cycles(self) -> list[int]:
        """Those in which something starts, with the first and the last."""
        busy = {cycle for line in self.lines for cycle in line.work}
        return sorted(busy | {0, self.depth - 1} | set(range(self.depth) if self.depth <= 16 else ()))


def charts_of(compiled: Compiled) -> list[Chart]:
    charts = []
    for region, schedule in compiled.schedules.of.items():
        loop, work = region.loop, dict[tuple[str, int], dict[int, Counter[Work]]]()
        for location, cycle, what in _work(compiled.program, schedule):
            line = _line(location or (loop and loop.location) or compiled.program.location)
            work.setdefault(line, {}).setdefault(cycle, Counter())[what] += 1
        if loop or work:
            headers = {_line(source.location) for source in loop.sources if source.location} if loop else ()
            limit = schedule.limit and schedule.limit.location
            lines = _lines(work, {*work, *headers}, _line(limit) if limit else None)
            facts = loop_facts(compiled, loop, region) if loop else []
            charts.append(Chart(facts, schedule.interval if loop else None, schedule.depth, lines))
    return charts


def _line(location: Location) -> tuple[str, int]:
    return location.file, location.line or 0


def _lines(
    work: dict[tuple[str, int], dict[int, Counter[Work]]],
    wanted: set[tuple[str, int]],
    limit: tuple[str, int] | None,
) -> list[Line]:
    shown = wanted | ({limit} if limit else set())
    for (file, first), (other, second) in zip(sorted(shown), sorted(shown)[1:], strict=False):
        if file == other and second - first <= LINES_BETWEEN + 1:
            shown |= {(file, line) for line in range(first, second)}
    sources = textwrap.dedent("".join(f"{_source(*line)}\n" for line in sorted(shown))).split("\n")
    return [
        Line(Location(*line).short, source, work.get(line, {}), line == limit)
        for line, source in zip(sorted(shown), sources, strict=False)
    ]


def _source(file: str, line: int) -> str:
    """A kernel's own place is its decorator, which says less than the `def` below it."""
    text = linecache.getline(file, line).rstrip()
    return linecache.getline(file, line + 1).rstrip() if text.lstrip().startswith("@") else text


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
