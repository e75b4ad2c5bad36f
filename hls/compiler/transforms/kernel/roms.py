"""Puts a long table in a block ROM, where the cycle that this takes can only delay a result."""

from collections import defaultdict
from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Table
from hls.compiler.ir.program import Array, Load, Program, Send, Step, Substitution, register
from hls.lang.numbers import Range

FEWEST_WORDS, FEWEST_BITS = 512, 8192
PORTS = 2


def tables_in_roms(program: Program) -> Program:
    """For a kernel that is one pipeline. One with a Memory or a stream has had its ROMs from the start."""
    calls = program.calls
    sends = [step for step in calls.body if isinstance(step, Send)]
    if calls.inner or len(sends) != 1:
        return program
    (send,) = sends
    others = (operand for step in calls.body if step is not send for operand in step.operands)
    in_recurrences = set(walk([*others, *calls.results]))
    look_ups: dict[Table, list[Expr]] = defaultdict(list)
    nodes = [node for node in walk(send.operands) if node.op is Op.TABLE and _is_long(node)]
    for node in nodes:
        look_ups[node.detail].append(node)
    roms = {
        table: Array(table.name, _range(table), len(table.values), program.location, table.values, True)
        for table, uses in look_ups.items()
        if len(uses) <= PORTS and in_recurrences.isdisjoint(uses)
    }
    if not roms:
        return program
    new, loads = Substitution(program.origins), list[Step]()
    for node in (node for node in nodes if node.detail in roms):
        rom, location = roms[node.detail], program.origins.locations.get(node)
        word, index = register(f"{rom.name}_word", rom.range), new(node.args[0])
        loads.append(Load(word, rom, ops.assume(index, Range.below(rom.length)), ops.ONE, location))
        new.parts[node] = ops.assume(ops.read(word), node.range)
    position = calls.body.index(send)
    body = [*calls.body[:position], *loads, send.rewritten(new), *calls.body[position + 1 :]]
    return program.with_calls(replace(calls, body=body))


def _range(table: Table) -> Range:
    return Range(min(table.values), max(table.values))


def _is_long(look_up: Expr) -> bool:
    words = min(len(look_up.detail.values), look_up.args[0].range.size)
    return words >= FEWEST_WORDS and words * look_up.range.bits >= FEWEST_BITS
