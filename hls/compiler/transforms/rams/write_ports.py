"""One write statement for each port of a RAM, since a tool may take each statement for a port."""

import dataclasses
import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.facts import Facts
from hls.compiler.ir.netlist import (
    Assign,
    Block,
    Drive,
    For,
    If,
    Memory,
    Module,
    Process,
    Statement,
    Var,
    flatten,
)
from hls.compiler.ir.rewrite import replace_drives
from hls.lang.numbers import BIT, Range


@dataclass(frozen=True)
class Write:
    drive: Drive
    index: Expr
    guards: tuple[tuple[Expr, bool], ...]
    in_loop: bool


def merge_writes(module: Module) -> Module:
    """Writes that can reach two words in one clock are several ports, and stay as they are."""
    names, processes = dict(module.names), []
    for process in module.processes:
        body = process.body
        for memory, writes in _writes_by_memory(process).items():
            if _is_one_port(writes) and (len(writes) > 1 or is_written_in_branches(writes[0].drive.value)):
                body = _Port(memory, module.name_of(memory), writes).merged(body)
        processes.append(process if body is process.body else dataclasses.replace(process, body=body))
        if process in names:
            names[processes[-1]] = names[process]
    return dataclasses.replace(module, processes=processes, names=names)


def is_written_in_branches(value: Expr) -> bool:
    """Whether the HDL would assign it with a statement for each case."""
    while value.core.op is Op.BITS:
        value = value.core.args[0]
    return value.core.op in (Op.MUX, Op.DIV, Op.MOD)


def _writes_by_memory(process: Process) -> dict[Memory, list[Write]]:
    found: dict[Memory, list[Write]] = defaultdict(list)

    def visit(block: Block, guards: tuple[tuple[Expr, bool], ...], in_loop: bool) -> None:
        for step in block:
            if isinstance(step, If):
                visit(step.then, (*guards, (step.condition, True)), in_loop)
                visit(step.otherwise, (*guards, (step.condition, False)), in_loop)
            elif isinstance(step, For):
                visit(step.body, guards, True)
            elif isinstance(step, Drive) and isinstance(step.target, Memory) and step.index:
                found[step.target].append(Write(step, step.index, guards, in_loop))

    visit(process.body if process.clock else [], (), False)
    cleared = {step.target for step in flatten(process.on_reset) if isinstance(step, Drive)}
    return {memory: writes for memory, writes in found.items() if memory not in cleared}


def _is_one_port(writes: list[Write]) -> bool:
    """Lanes of registers, and the bytes of a word, each keep their statement."""
    if any(w.in_loop or w.drive.offset for w in writes) or all(w.index.is_const for w in writes):
        return False
    pairs = itertools.combinations(writes, 2)
    return all(a.index.bare is b.index.bare or _are_exclusive(a, b) for a, b in pairs)


def _are_exclusive(a: Write, b: Write) -> bool:
    if any((condition, not holds) in b.guards for condition, holds in a.guards):
        return True
    facts: Facts | None = Facts()
    for condition, holds in (*a.guards, *b.guards):
        if any(node.op is Op.ASSUME for node in walk([condition])):
            continue  # what it assumes holds on its own path only
        if facts is None or (facts := facts.given(condition, holds)) is None:
            return True
    return False


class _Port:
    """Each write sets variables, so the last one wins, and one statement after them all stores the word."""

    def __init__(self, memory: Memory, name: str, writes: list[Write]) -> None:
        self.memory, self.writes = memory, writes
        self.drives = {write.drive for write in writes}
        self.enable = Var(f"{name}_write", BIT)
        self.address = Var(f"{name}_address", Range.below(memory.depth))
        self.data = Var(f"{name}_data", memory.shape.range)

    def merged(self, block: Block) -> Block:
        """The statement goes in the innermost block that holds all the writes."""
        places = [at for at, step in enumerate(block) if self._is_written_in([step])]
        start, end = places[0], places[-1] + 1
        only = block[start]
        if len(places) == 1 and isinstance(only, If):
            if not self._is_written_in(only.otherwise):
                only = dataclasses.replace(only, then=self.merged(only.then))
            elif not self._is_written_in(only.then):
                only = dataclasses.replace(only, otherwise=self.merged(only.otherwise))
        span = list(self._port(block[start:end])) if only is block[start] else [only]
        return [*block[:start], *span, *block[end:]]

    def _is_written_in(self, block: Block) -> bool:
        return not self.drives.isdisjoint(flatten(block))

    def _always_writes(self, block: Block) -> bool:
        return any(
            step in self.drives
            or (
                isinstance(step, If)
                and self._always_writes(step.then)
                and self._always_writes(step.otherwise)
            )
            for step in block
        )

    def _port(self, span: Block) -> Iterator[Statement]:
        first, always = self.writes[0], self._always_writes(span)
        inner = {step.var for step in flatten(span) if isinstance(step, Assign)}

        def can_move(value: Expr) -> bool:
            return not any(e.op is Op.LOAD or (e.op is Op.READ and e.detail in inner) for e in walk([value]))

        # An address that all share stays as it is, so that a read at it is seen to be of the same port.
        is_shared = all(w.index.bare is first.index.bare for w in self.writes)
        is_shared = is_shared and can_move(first.index) and _assumes_alike(self.writes)
        parts = {self.data: {w.drive: w.drive.value for w in self.writes}}
        if not is_shared:
            parts = {self.address: {w.drive: w.index for w in self.writes}, **parts}
        if not always:
            yield Assign(self.enable, ops.ZERO)
            for var, values in parts.items():  # where nothing is written, the first write's need no logic
                value = values.pop(first.drive) if can_move(values[first.drive]) else ops.ZERO
                yield Assign(var, value, first.drive.location)
            parts[self.enable] = dict.fromkeys(self.drives, ops.ONE)

        def set_variables(drive: Drive) -> Block:
            if drive not in self.drives:
                return [drive]
            return [Assign(var, of[drive], drive.location) for var, of in parts.items() if drive in of]

        yield from replace_drives(span, set_variables)
        index = _shared_index(self.writes) if is_shared else ops.read(self.address)
        store = Drive(self.memory, ops.read(self.data), first.drive.location, index)
        yield store if always else If(ops.read(self.enable), [store])


def _assumes_alike(writes: list[Write]) -> bool:
    """Each path may know the address to be in a narrower range, which holds for none of the others."""
    return len({write.index.core for write in writes}) == 1


def _shared_index(writes: list[Write]) -> Expr:
    values = writes[0].index.range
    for write in writes:
        values |= write.index.range
    return ops.assume(writes[0].index.core, values)
