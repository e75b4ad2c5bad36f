"""Splits a block RAM into banks whose depths are powers of two, where that saves blocks.

Each bank is read into a register of its own, and logic chooses among those registers, so no cycle is added.
"""

import dataclasses
import itertools
from collections.abc import Iterator

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import (
    Assign,
    Block,
    Drive,
    If,
    Memory,
    Module,
    Net,
    Process,
    Shape,
    flatten,
    operands,
)
from hls.compiler.ir.rewrite import replace_drives, rewrite, substitute
from hls.compiler.transforms.dead_code import remove_dead_code
from hls.compiler.transforms.dual_port import dual_port_rams
from hls.compiler.transforms.hierarchy.deltas import delta_sensitive
from hls.compiler.transforms.rams.blocks import SHALLOWEST, bank_depths
from hls.lang.numbers import Range

WIRES = (Op.CONST, Op.BITS, Op.CONCAT, Op.ASSUME)


def split_into_banks(module: Module, flat: Module) -> Module:
    """`flat` is the whole that the module was cut from."""
    for memory in module.storage:
        if isinstance(memory, Memory) and memory.depth > SHALLOWEST:
            is_simple = memory not in dual_port_rams(module.processes)
            depths = bank_depths(memory.needed or memory.depth, memory.shape.bits, is_simple)
            if len(depths) > 1:
                module = _Banks(module, memory, depths, is_simple, flat).split() or module
    return module


class _Banks:
    def __init__(
        self,
        module: Module,
        memory: Memory,
        depths: tuple[int, ...],
        is_simple: bool,
        flat: Module,
    ) -> None:
        self.module, self.memory, self.is_simple, self.undelayed = (
            module,
            memory,
            is_simple,
            delta_sensitive(flat),
        )
        self.starts, name = [0, *itertools.accumulate(depths[:-1])], module.name_of(memory)
        self.banks = [
            Memory(f"{name}_bank{n}", memory.range, memory.shape, depth, memory.init[start : start + depth])
            for n, (start, depth) in enumerate(zip(self.starts, depths, strict=True))
        ]
        self.registers = {net for process in flat.processes if process.clock for net in process.drives}

    def split(self) -> Module | None:
        """None if the memory is no block RAM."""
        if any(self.memory in code.pieces for code in self.module.black_boxes):
            return None
        names, processes = dict(self.module.names), []
        for process in self.module.processes:
            if self.memory not in (*process.reads, *process.drives):
                processes.append(process)
                continue
            if not (parts := self._split_process(process)):
                return None
            if process in names:
                names[parts[0]] = names[process]
            processes += parts
        return dataclasses.replace(self.module, processes=processes, names=names)

    def _split_process(self, process: Process) -> list[Process] | None:
        """The process, and the logic that follows its registers."""
        writes = [s for s in process.statements if isinstance(s, Drive) and s.target is self.memory]
        cleared = any(step in writes for step in flatten(process.on_reset))
        if writes and (not process.clock or cleared or any(_is_fixed(s.index) for s in writes if s.index)):
            return None
        body, choices = process.body, []
        if process.clock and not process.reset:
            body = self._without_copies(body) if self.is_simple else body
            for register in self._read_registers(body):
                port = _ReadPort(self, register, body)
                body = replace_drives(body, port.drives)
                choices.append(Process(f"{port.name}_choice", [port.choice()], process.location))
        roots = [root for step in flatten(body) for root in operands(step)]
        if not all(self._is_register(load.args[0]) for load in self.loads(*roots)):
            return None
        body = replace_drives(body, self._write)
        if self.loads(*roots):
            body = rewrite(body, self._read_at_once)
        return [dataclasses.replace(process, body=body), *choices]

    def loads(self, *roots: Expr) -> list[Expr]:
        return [e for e in walk(roots) if e.op is Op.LOAD and e.detail is self.memory]

    def is_word(self, value: Expr) -> bool:
        """Whether it is one word of the memory, or some of its bits, with no logic after it."""
        loads = self.loads(value)
        others = walk([value], skip=loads.__contains__)
        return len(loads) == 1 and all(node.op in WIRES for node in others)

    def _is_word_or_other(self, value: Expr) -> bool:
        if self.is_word(value) or not self.loads(value):
            return True
        core = value.core
        return (
            core.op is Op.MUX
            and not self.loads(core.args[0])
            and all(map(self._is_word_or_other, core.args[1:]))
        )

    def _without_copies(self, body: Block) -> Block:
        """A word that passes through a variable on its way to a register goes there directly."""
        assigns = [step for step in flatten(body) if isinstance(step, Assign)]
        unlooped = set(_outside_loops(body))
        copies = {
            step.var: step.value
            for step in assigns
            if self.is_word(step.value)
            and step in unlooped
            and sum(other.var is step.var for other in assigns) == 1
        }
        if not copies:
            return body
        return remove_dead_code(rewrite(body, lambda e: copies.get(e.detail, e) if e.op is Op.READ else e))

    def _read_registers(self, body: Block) -> list[Net]:
        drives = [step for step in flatten(body) if isinstance(step, Drive)]
        targets = dict.fromkeys(drive.target for drive in drives if self.loads(drive.value))
        others = [p for p in self.module.processes if p.clock]
        return [
            net
            for net in targets
            if isinstance(net, Net)
            and net not in self.undelayed
            and not net.enum
            and sum(net in process.drives for process in others) == 1
            and all(not d.offset and self._is_word_or_other(d.value) for d in drives if d.target is net)
        ]

    def _is_register(self, index: Expr) -> bool:
        """A tool moves such an address into the block, which can then be read by logic."""
        inputs = [node for node in walk([index]) if node.op not in WIRES]
        return bool(inputs) and all(node.op is Op.READ and node.detail in self.registers for node in inputs)

    def word_of(self, bank: Memory, index: Expr) -> Expr:
        return ops.load(bank, _within(bank, index))

    def chosen(self, index: Expr, choices: list[Expr]) -> Expr:
        """An address is past a bank if it has the bit of that bank's depth. Every address finds a word."""
        value = choices[-1]
        for bank, choice in reversed(list(zip(self.banks[:-1], choices, strict=False))):
            value = ops.mux(ops.bits(index, _address_bits(bank), 1), value, choice)
        return value

    def _read_at_once(self, expr: Expr) -> Expr:
        if expr.op is not Op.LOAD or expr.detail is not self.memory:
            return expr
        return self.chosen(expr.args[0], [self.word_of(bank, expr.args[0]) for bank in self.banks])

    def _write(self, drive: Drive) -> Block:
        if drive.target is not self.memory or not drive.index:
            return [drive]
        block: Block = []
        address = ops.bits(drive.index, 0, _address_bits(self.memory))
        for bank, start in reversed(list(zip(self.banks, self.starts, strict=True))):
            low = _address_bits(bank)
            is_here = ops.eq(ops.shr(address, ops.const(low)), ops.const(start >> low))
            store: Block = [dataclasses.replace(drive, target=bank, index=_within(bank, address))]
            if is_here is not ops.ZERO:
                block = store if is_here is ops.ONE else [If(is_here, store, block, drive.location)]
        return block


class _ReadPort:
    """A register that takes words becomes one for each bank, one for its other values, and the choice."""

    def __init__(self, banks: _Banks, register: Net, body: Block) -> None:
        self.banks, self.register, self.name = banks, register, banks.module.name_of(register)
        drives = (s for s in flatten(body) if isinstance(s, Drive) and s.target is register)
        others = {value for drive in drives for value in self._cases(drive.value) if not banks.loads(value)}
        self.words = [self._like(f"bank{n}") for n in range(len(banks.banks))]
        self.other = self._like("other") if others - {ops.const(register.init)} else None
        sources = Range.below(len(self.words) + bool(others))
        self.source = Net(f"{self.name}_source", sources, Shape.of(sources))

    def _like(self, suffix: str) -> Net:
        return dataclasses.replace(self.register, name=f"{self.name}_{suffix}")

    def _cases(self, value: Expr) -> Iterator[Expr]:
        if self.banks.is_word(value) or not self.banks.loads(value):
            yield value
        else:
            for side in value.core.args[1:]:
                yield from self._cases(side)

    def drives(self, drive: Drive) -> Block:
        if drive.target is not self.register:
            return [drive]
        banks, value, location = self.banks, drive.value, drive.location
        if not (loads := banks.loads(value)):
            kept: Block = [Drive(self.other, value, location)] if self.other else []
            return [*kept, Drive(self.source, ops.const(len(self.words)), location)]
        if not banks.is_word(value):
            then, otherwise = (self.drives(Drive(self.register, v, location)) for v in value.core.args[1:])
            return [If(value.core.args[0], then, otherwise, location)]
        index = loads[0].args[0]
        block: Block = [
            Drive(word, _with(value, loads[0], banks.word_of(bank, index)), location)
            for word, bank in zip(self.words, banks.banks, strict=True)
        ]
        numbers = [ops.const(n) for n in range(len(self.words))]
        return [*block, Drive(self.source, banks.chosen(index, numbers), location)]

    def choice(self) -> Drive:
        other = ops.read(self.other) if self.other else ops.const(self.register.init)
        choices = [*map(ops.read, self.words), other][: self.source.range.size]
        return Drive(self.register, ops.select(ops.read(self.source), choices))


def _with(value: Expr, old: Expr, new: Expr) -> Expr:
    return substitute(value, lambda node: node, {old: new})


def _address_bits(memory: Memory) -> int:
    return Range.below(memory.depth).bits


def _within(bank: Memory, index: Expr) -> Expr:
    return ops.bits(index, 0, _address_bits(bank))


def _is_fixed(index: Expr) -> bool:
    """As the addresses of a loop that clears or shifts registers are."""
    return not index.is_const and all(node.op is not Op.READ for node in walk([index]))


def _outside_loops(block: Block) -> Iterator[object]:
    for step in block:
        yield step
        if isinstance(step, If):
            yield from _outside_loops([*step.then, *step.otherwise])
