"""Cuts a program into regions, which run one after another.

An innermost loop is a region, and so is each stretch between loops. Values pass between regions in registers.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from hls.compiler import delays
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Net
from hls.compiler.ir.program import (
    Access,
    Carried,
    Load,
    Loop,
    Origins,
    Program,
    Rewrite,
    Substitution,
    all_expressions,
    computed_from,
    nets_inside,
    register,
)
from hls.compiler.transforms.kernel.close_loops import frontier


@dataclass(eq=False)
class Region:
    """A stretch makes one iteration. When it ends, the first of its `exits` that holds leads on."""

    name: str
    steps: list[Access] = field(default_factory=list)
    loop: Loop | None = None
    carried: list[Carried] = field(default_factory=list)  # another region has set their initial values
    again: Expr = ops.ZERO
    kept: dict[Net, Expr] = field(default_factory=dict)  # for later regions; written as soon as it is ready
    moves: dict[Net, Expr] = field(default_factory=dict)  # for the next iteration of a loop around it
    exits: list[tuple[Expr, Region]] = field(default_factory=list)

    @property
    def roots(self) -> list[Expr]:
        operands = (operand for step in self.steps for operand in step.operands)
        handed_on = (*(each.next for each in self.carried), *self.kept.values(), *self.moves.values())
        return [*operands, self.again, *handed_on, *(condition for condition, _ in self.exits)]

    def rewritten(self, new: Rewrite) -> Region:
        return replace(
            self,
            steps=[step.rewritten(new) for step in self.steps],
            carried=[replace(each, next=new(each.next)) for each in self.carried],
            again=new(self.again),
            kept={net: new(value) for net, value in self.kept.items()},
            moves={net: new(value) for net, value in self.moves.items()},
            exits=[(new(condition), target) for condition, target in self.exits],
        )


@dataclass(eq=False)
class Nest:
    """A loop that holds others, and so is not a pipeline."""

    loop: Loop
    parts: list[Region | Nest]


def regions_in(parts: list[Region | Nest]) -> Iterator[Region]:
    for part in parts:
        yield from regions_in(part.parts) if isinstance(part, Nest) else [part]


def _access(step: Access) -> Access:
    """From here on, a load is done whatever the path."""
    return replace(step, when=ops.ONE) if isinstance(step, Load) else step


def loop_region(loop: Loop, name: str = "loop") -> Region:
    steps = [_access(step) for step in loop.body if not isinstance(step, Loop)]
    return Region(name, steps, loop, loop.carried, loop.again)


@dataclass(eq=False)
class Regions:
    setup: Region | None  # after a reset. It leads to the first region of a call.
    calls: Region | Nest
    states: list[Carried]

    def __iter__(self) -> Iterator[Region]:
        return regions_in([*filter(None, [self.setup]), self.calls])


def cut_into_regions(program: Program) -> Regions:
    cutter = _Cutter(program.origins)
    calls = cutter.nest(program.calls, {}, {}) if program.calls.inner else loop_region(program.calls, "call")
    first = next(regions_in([calls]))
    if isinstance(calls, Nest):
        _join_ends(calls)
    setup = None
    for loop in program.setup:
        assert isinstance(loop, Loop)
        setup = replace(loop_region(loop, "reset"), exits=[(ops.ONE, first)])
    return Regions(setup, calls, [*program.calls.carried, *(setup.carried if setup else [])])


def _join_ends(calls: Nest) -> None:
    """The stretch after the last loop of a call is left out if it has nothing to do."""
    *others, last = regions_in([calls])
    assert isinstance(last, Region)
    last.exits = [(ops.ONE, others[0])]
    if not (last.steps or last.moves):
        calls.parts.remove(last)
        for region in others:
            region.exits = [(when, others[0] if target is last else target) for when, target in region.exits]


def _costly_invariants(loop: Loop) -> list[Expr]:
    """What is the same in all iterations, and takes a multiplier or a divider. It is done before the loop."""
    roots, costly = [*all_expressions(loop.body), *loop.results], dict[Expr, None]()
    varying = computed_from(nets_inside(loop), roots)
    for node in (node for node in walk(roots) if node not in varying):
        takes_a_unit = node.op in (Op.DIV, Op.MOD) or (node.op is Op.MUL and not node.args[1].is_const)
        if takes_a_unit or any(arg in costly for arg in node.args):
            costly[node] = None
    return list(costly)


Computed = dict[Expr, Region]  # by the stretch that has computed each


class _Cutter:
    def __init__(self, origins: Origins) -> None:
        self.origins, self._counts = origins, {"loop": 0, "part": 0}
        self._values: dict[Expr, Expr] = {}  # each computed value, as its own stretch has it
        self._registers: dict[Expr, Expr] = {}  # those that are kept

    def _name(self, kind: str) -> str:
        self._counts[kind] += 1
        return f"{kind}{self._counts[kind]}"

    def nest(self, loop: Loop, computed: Computed, aliases: dict[Expr, Expr]) -> Nest:
        """The last part has an exit for going round again. The caller adds the one for the end."""
        computed, parts = dict(computed), list[Region | Nest]()
        stretch = first = Region(self._name("part"))
        for step in loop.body:
            if not isinstance(step, Loop):
                stretch.steps.append(_access(step))
                continue
            stretch.kept = {each.net: each.initial for each in step.carried if each.initial}
            after = Region("")
            stretch.exits = [(step.when, after), (ops.ONE, after)][: 1 if step.when is ops.ONE else 2]
            self._close(stretch, computed, aliases, _costly_invariants(step))
            inner = self._inner(step, computed, aliases)
            entry, *_ = regions = list(regions_in([inner]))
            stretch.exits[0] = (stretch.exits[0][0], entry)
            regions[-1].exits.append((ops.ONE, after))
            parts += [stretch, inner]
            stretch, after.name = after, self._name("part")
        stretch.moves = {each.net: each.next for each in loop.carried if each.next is not ops.read(each.net)}
        stretch.exits = [(loop.again, first)]
        self._close(stretch, computed, aliases)
        return Nest(loop, [*parts, stretch])

    def _inner(self, loop: Loop, computed: Computed, aliases: dict[Expr, Expr]) -> Region | Nest:
        if loop.inner:
            nest = self.nest(loop, computed, aliases)
            aliases |= {ops.read(each.final): ops.read(each.net) for each in loop.carried if each.final}
            return nest
        return self._reading_registers(loop_region(loop, self._name("loop")), computed, aliases)

    def _close(
        self, stretch: Region, computed: Computed, aliases: dict[Expr, Expr], hoisted: Sequence[Expr] = ()
    ) -> None:
        roots, words = [*stretch.roots, *hoisted], {net for step in stretch.steps for net in step.defines}
        own = {node: stretch for node in walk(roots, skip=computed.__contains__) if node.args}
        new = self._substitution(roots, computed, aliases)
        vars(stretch).update(vars(stretch.rewritten(new)))
        for node in (*own, *map(ops.read, words)):
            if not (node.is_const or delays.is_wiring(node)):
                computed[node] = stretch
                self._registers.pop(node, None)
                self._values[node] = new(node)

    def _reading_registers(self, region: Region, computed: Computed, aliases: dict[Expr, Expr]) -> Region:
        return region.rewritten(self._substitution(region.roots, computed, aliases))

    def _substitution(self, roots: list[Expr], computed: Computed, aliases: dict[Expr, Expr]) -> Substitution:
        """Reads from a register what an earlier stretch has computed, and has that stretch keep it."""
        new = Substitution(self.origins, aliases)
        for node in frontier(roots, computed.__contains__):
            if node not in self._registers:
                name = node.detail.name if node.op is Op.READ else self.origins.names.get(node, "kept")
                net = register(name, node.range)
                computed[node].kept[net] = self._values[node]
                self._registers[node] = ops.read(net)
            new.parts[node] = self._registers[node]
        return new


def feedback(region: Region) -> dict[Net, set[Net]]:
    """For each carried net, all those that its next value comes from, in however many iterations.

    A word that is loaded comes from its index.
    """
    nets = [each.net for each in region.carried]
    bit = {net: 1 << position for position, net in enumerate(nets)}
    masks: dict[Expr, int] = {}

    def mask_of(root: Expr) -> int:
        for node in walk([root], skip=masks.__contains__):
            masks[node] = bit.get(node.detail, 0) if node.op is Op.READ else 0
            for arg in node.args:
                masks[node] |= masks[arg]
        return masks[root]

    for step in region.steps:
        if isinstance(step, Load):
            bit[step.word] = mask_of(step.index)
    reach = {each.net: 0 if each.lags else mask_of(each.next) for each in region.carried}
    for through in nets:
        for net in nets:
            if reach[net] & bit[through]:
                reach[net] |= reach[through]
    return {net: {source for source in nets if reach[net] & bit[source]} for net in nets}
