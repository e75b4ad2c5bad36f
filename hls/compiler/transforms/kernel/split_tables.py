"""Gives each copy in an unrolled loop only the words of a table that it can reach.

So the weights of a layer are split among its multipliers, and are stored once however many there are.
"""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.linear import linear
from hls.compiler.ir.netlist import Table
from hls.compiler.ir.program import (
    Array,
    Load,
    Loop,
    Program,
    Step,
    Store,
    Substitution,
    all_expressions,
    register,
)
from hls.lang.numbers import Range

WIDEST_WORD = 72  # of a block RAM
Terms = tuple[tuple[Expr, int], ...]


@dataclass(frozen=True)
class _Reach:
    """The values of an index that is a sum of multiples, such as `784 * row + 112 * group + 5`."""

    terms: Terms
    constant: int

    @staticmethod
    def of(index: Expr) -> "_Reach":
        terms = linear(index)
        constant = terms.pop(ops.ONE, 0)
        return _Reach(tuple(sorted(terms.items(), key=lambda term: -abs(term[1]))), constant)

    @property
    def count(self) -> int:
        return math.prod(term.range.size for term, _ in self.terms)

    @property
    def address(self) -> Expr:
        """It counts through them."""
        address = ops.ZERO
        for term, _ in self.terms:
            address = ops.add(
                ops.mul(address, ops.const(term.range.size)), ops.sub(term, ops.const(term.range.lo))
            )
        return address

    def positions(self, within: Range) -> list[int]:
        """One outside the index's range is never used."""
        steps = [np.arange(term.range.lo, term.range.hi + 1) * factor for term, factor in self.terms]
        reached = functools.reduce(np.add.outer, steps, np.array(self.constant))
        return np.clip(reached, within.lo, within.hi).ravel().tolist()


def split_tables(program: Program) -> Program:
    written = {step.array for step in program.steps if isinstance(step, Store)}
    roms = {array for array in program.arrays if array.initial is not None and array not in written}
    chosen = [node for node in walk(all_expressions([program.calls])) if node.op in (Op.CHOICE, Op.TABLE)]
    if not (roms or any(node.op is Op.CHOICE or _is_sparse(node) for node in chosen)):
        return program
    return program.with_calls(_split(program.calls, roms, _Narrowing(program.origins)))


def _is_sparse(node: Expr) -> bool:
    return 2 * _Reach.of(node.args[0]).count <= node.args[0].range.size


class _Narrowing(Substitution):
    """It also turns each choice into multiplexers."""

    def rebuilt(self, node: Expr, args: list[Expr]) -> Expr:
        new = super().rebuilt(node, args)
        if (core := new.core).op not in (Op.CHOICE, Op.TABLE):
            return new
        index = core.args[0]
        choices: tuple[Any, ...] = core.args[1:] or core.detail.values
        if _is_sparse(core):
            reach = _Reach.of(index)
            within = index.range.overlap(Range.below(len(choices))) or Range(0, 0)
            index, choices = reach.address, tuple(choices[n] for n in reach.positions(within))
            if core.op is Op.TABLE:
                return ops.assume(ops.table(Table(core.detail.name, choices), index), new.range)
        return new if core.op is Op.TABLE else ops.assume(ops.select(index, choices), new.range)


def _split(loop: Loop, roms: set[Array], new: Substitution) -> Loop:
    groups: dict[tuple[Array, Terms], list[Load]] = {}
    for step in loop.body:
        if isinstance(step, Load) and step.array in roms:
            groups.setdefault((step.array, _Reach.of(step.index).terms), []).append(step)
    leading = {loads[0]: loads for loads in groups.values() if _pays(loads)}
    served = {load for loads in leading.values() for load in loads}
    body: list[Step] = []
    for step in loop.body:
        if isinstance(step, Loop):
            body.append(_split(step, roms, new))
        elif step in leading:
            body += _side_by_side(leading[step], new)
        elif step not in served:
            body.append(step.rewritten(new))
    return replace(replace(loop, body=[]).rewritten(new), body=body)


def _pays(loads: list[Load]) -> bool:
    """They need more ports than a ROM has, and share next to no words."""
    reach = _Reach.of(loads[0].index)
    return not reach.terms or (len(loads) > 2 and reach.count * len(loads) <= 2 * loads[0].array.length)


def _side_by_side(loads: list[Load], new: Substitution) -> list[Step]:
    """Their words have one address, and so lie side by side in wide ROMs."""
    array, reaches = loads[0].array, [_Reach.of(load.index) for load in loads]
    assert array.initial is not None
    columns = [[array.initial[n] for n in reach.positions(Range.below(array.length))] for reach in reaches]
    varying = []
    for load, column in zip(loads, columns, strict=True):
        if len(set(column)) == 1:
            new.assign(load.word, ops.const(column[0]))
        else:
            varying.append((load, column))
    bits, steps = array.range.bits, list[Step]()
    together = max(1, WIDEST_WORD // bits)
    for number, first in enumerate(range(0, len(varying), together)):
        lanes = varying[first : first + together]
        rows = zip(*(column for _, column in lanes), strict=True)
        words = tuple(
            sum((value & (1 << bits) - 1) << n * bits for n, value in enumerate(row)) for row in rows
        )
        name, values = f"{array.name}_part{number}", Range.of_bits(len(lanes) * bits, False)
        rom = replace(array, name=name, range=values, length=len(words), initial=words)
        word = register(f"{name}_word", values)
        steps.append(Load(word, rom, new(reaches[0].address), ops.ONE, loads[0].location))
        for n, (load, _) in enumerate(lanes):
            lane = ops.bits(ops.read(word), n * bits, bits, array.range.signed)
            new.assign(load.word, ops.assume(lane, load.word.range))
    return steps
