"""What `check` tells of a kernel's circuit: its loops, its RAMs, and the operators that each line became."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from hls.compiler import delays
from hls.compiler.ir.expr import Expr, walk
from hls.compiler.ir.program import Loop, Store
from hls.compiler.kernel_flow import Compiled
from hls.compiler.rtlgen.naming import OPERATORS
from hls.compiler.schedule.dependences import is_block_ram
from hls.compiler.schedule.regions import Nest, Region
from hls.support.errors import Location

UNKNOWN = "depends on the data"


@dataclass(frozen=True)
class LoopFacts:
    """The keys of `loops` in `check --json`."""

    place: str
    what: str
    iterations: int | None  # the most, if that is known
    exact: bool
    interval: int | None  # cycles from one iteration to the next
    depth: int | None  # cycles of one iteration; None for a loop that is no pipeline
    limit: str | None
    unroll: int = 1
    flattened_into: str | None = None

    def __str__(self) -> str:
        count = (
            "as many iterations as the data gives"
            if self.iterations is None
            else f"{'' if self.exact else 'at most '}{self.iterations:,} iterations"
        )
        start = f"{self.place}  {self.what}: {count}"
        if self.flattened_into:
            return f"{start}, flattened with the loop at {self.flattened_into}"
        if self.depth is None:
            each = UNKNOWN if self.interval is None else f"at most {self.interval:,}"
            return f"{start}, not a pipeline, since it holds loops; interval {each}"
        limit = f"; limited by {self.limit}" if self.limit else ""
        return f"{start}{f', {self.unroll} at once' * (self.unroll > 1)}, interval {self.interval}, depth {self.depth}{limit}"


@dataclass(frozen=True)
class RamFacts:
    """The keys of `rams` in `check --json`."""

    place: str
    name: str
    words: int
    bits: int
    kind: str
    copies: int

    def __str__(self) -> str:
        copies = f", {self.copies} copies for its reads" * (self.copies > 1)
        return f"{self.place}  {self.name}: {self.words:,} x {self.bits} bits, {self.kind}{copies}"


def facts_of(compiled: Compiled) -> dict[str, Any]:
    program, schedules = compiled.program, compiled.schedules
    return {
        "circuit": "state machine" if isinstance(schedules.regions.calls, Nest) else "pipeline",
        "latency": schedules.latency or UNKNOWN,
        "interval": schedules.interval or UNKNOWN,
        "multipliers": sum(_multipliers(compiled, region) for region in schedules.of),
        "loops": [facts for loop, part in schedules.loops for facts in _loop_facts(compiled, loop, part)],
        "rams": _ram_facts(compiled),
        "operators": _operators_by_line(compiled),
        "faults": {str(location): reason for location, reason in program.reading.faults},
        "notes": {str(location): note for location, note in program.reading.notes.items()},
    }


def operations(compiled: Compiled) -> list[Expr]:
    return [node for schedule in compiled.schedules.of.values() for node in walk(schedule.region.roots)]


def _multipliers(compiled: Compiled, region: Region) -> int:
    schedule = compiled.schedules.of[region]
    own = (node for node in walk(schedule.region.roots) if node not in schedule.units.results)
    return len(schedule.units.multipliers) + sum(map(delays.is_product, own))


def _loop_facts(compiled: Compiled, loop: Loop, part: Region | Nest) -> list[LoopFacts]:
    schedule = compiled.schedules.of[part] if isinstance(part, Region) else None
    timing = (
        compiled.schedules.iteration(part),
        schedule and schedule.depth,
        schedule and schedule.limit and str(schedule.limit),
    )
    facts = []
    for source in loop.sources:
        is_innermost = source is loop.sources[-1]
        if source.what != "call" or (is_innermost and schedule and schedule.limit):
            into = None if is_innermost else str(loop.location)
            facts.append(
                LoopFacts(
                    str(source.location),
                    source.what,
                    source.trips,
                    source.is_exact,
                    *timing,
                    loop.unroll if is_innermost else 1,
                    into,
                )
            )
    return facts


def _ram_facts(compiled: Compiled) -> list[RamFacts]:
    written = {step.array for step in compiled.program.steps if isinstance(step, Store)}
    return [
        RamFacts(
            str(array.location),
            array.name,
            array.length,
            array.range.bits,
            ("block " if is_block_ram(array) else "LUT ") + ("RAM" if array in written else "ROM"),
            max(schedule.copies.get(array, 1) for schedule in compiled.schedules.of.values()),
        )
        for array in compiled.program.arrays
    ]


def _operators_by_line(compiled: Compiled) -> dict[str, str]:
    program = compiled.program
    nodes = [node for node in operations(compiled) if node.op in OPERATORS and not delays.is_wiring(node)]
    locations: dict[Expr, Location] = {
        node: program.origins.locations.get(node) or program.location for node in nodes
    }
    lines: dict[str, Counter[str]] = {}
    for node in sorted(nodes, key=lambda node: (locations[node].file, locations[node].line or 0)):
        name = OPERATORS[node.op]
        bits = max(arg.range.bits for arg in node.args) if name == "compare" else node.range.bits
        lines.setdefault(str(locations[node]), Counter())[f"{name} {bits} bit{'s' * (bits > 1)}"] += 1
    return {
        location: ", ".join(text if count == 1 else f"{count} x {text}" for text, count in counts.items())
        for location, counts in lines.items()
    }
