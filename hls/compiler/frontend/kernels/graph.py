"""A kernel after reading: regions without branches, and the jumps between them.

A kernel without rolled loops is one region. Values pass between regions in registers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Memory, Net
from hls.support.errors import Location


@dataclass(eq=False)
class Load:
    word: Net  # holds the value from then on
    memory: Memory
    index: Expr


@dataclass(eq=False)
class Store:
    memory: Memory
    index: Expr
    value: Expr
    when: Expr


@dataclass(eq=False)
class Exit:
    """Taken `when` a condition holds, after the region's first `accesses`. With no target, the call ends."""

    when: Expr
    target: Region | None
    moves: dict[Net, Expr]
    accesses: int


@dataclass(eq=False)
class Region:
    location: Location | None
    accesses: list[Load | Store] = field(default_factory=list)
    exits: list[Exit] = field(default_factory=list)
    is_loop: bool = False
    passes: int | None = None  # the most that a loop makes, if that is known


@dataclass(eq=False)
class Origins:
    """Where in the Python each value was made, and what it was called."""

    locations: dict[Expr, Location | None] = field(default_factory=dict)
    names: dict[Expr, str] = field(default_factory=dict)

    def note(self, expr: Expr, location: Location | None) -> None:
        for node in walk([expr], skip=self.locations.__contains__):
            self.locations[node] = location

    def inherit(self, new: Expr, old: Expr) -> None:
        self.note(new, self.locations.get(old))
        if old in self.names:
            self.names.setdefault(new.core, self.names[old])


@dataclass(eq=False)
class Graph:
    regions: list[Region]  # the first runs after a reset
    entry: Region
    arguments: dict[str, list[Net]]
    results: dict[str, list[Expr]]  # with `fault` among them, if the Python can raise
    result_types: dict[str, Any]
    emits: Expr  # false where the function returns None
    states: list[Net]
    origins: Origins
    faults: list[tuple[Location | None, str]]
    notes: dict[Location | None, str] = field(default_factory=dict)  # where plain Python differs on purpose
    decisions: set[Location] = field(default_factory=set)  # the lines at which the data chooses a way
    python_states: list[Any] = field(default_factory=list)

    @property
    def outputs(self) -> list[Expr]:
        return [*(expr for lanes in self.results.values() for expr in lanes), self.emits]

    def roots(self) -> Iterator[Expr]:
        yield from self.outputs
        for region in self.regions:
            for access in region.accesses:
                yield from (
                    (access.index,) if isinstance(access, Load) else (access.index, access.value, access.when)
                )
            for leaving in region.exits:
                yield from (leaving.when, *leaving.moves.values())

    def rewritten(self, new: Callable[[Expr], Expr]) -> Graph:
        copies = {r: Region(r.location, [], [], r.is_loop, r.passes) for r in self.regions}
        for region, copy in copies.items():
            for a in region.accesses:
                copy.accesses.append(
                    Load(a.word, a.memory, new(a.index))
                    if isinstance(a, Load)
                    else Store(a.memory, new(a.index), new(a.value), new(a.when))
                )
            for e in region.exits:
                moves = {net: new(value) for net, value in e.moves.items()}
                copy.exits.append(Exit(new(e.when), e.target and copies[e.target], moves, e.accesses))
        results = {name: list(map(new, lanes)) for name, lanes in self.results.items()}
        changes = {"regions": list(copies.values()), "entry": copies[self.entry], "results": results}
        return Graph(**{**vars(self), **changes, "emits": new(self.emits)})

    def drop_dead_registers(self) -> None:
        """Removes the moves into registers that nothing reads."""
        feeds: dict[Net, list[Expr]] = {}
        pending = list(self.outputs)
        for region in self.regions:
            for access in region.accesses:
                pending += (
                    [access.index] if isinstance(access, Load) else [access.index, access.value, access.when]
                )
            for leaving in region.exits:
                pending.append(leaving.when)
                for net, value in leaving.moves.items():
                    feeds.setdefault(net, []).append(value)
        seen: set[Expr] = set()
        while pending:
            for node in list(walk([pending.pop()], skip=seen.__contains__)):
                seen.add(node)
                pending += feeds.pop(node.detail, []) if node.op is Op.READ else []
        for leaving in (leaving for region in self.regions for leaving in region.exits):
            leaving.moves = {net: value for net, value in leaving.moves.items() if net not in feeds}
        self.states = [net for net in self.states if net not in feeds]
