"""Keeps an array in registers, if its words are all read at once, each at a constant index."""

import math
from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.linear import linear
from hls.compiler.ir.program import Array, Load, Program, Step, Store, Substitution, with_accesses

FEWEST_READS = 3  # a RAM has two ports


def scatter_arrays(program: Program) -> Program:
    """Each word that is read becomes an array of one, which is a register."""
    loads: dict[Array, list[Load]] = {}
    for step in program.steps:
        if isinstance(step, Load) and step.array.initial is None and not step.array.must_be_ram:
            loads.setdefault(step.array, []).append(step)
    words = {
        array: {
            n: replace(array, name=f"{array.name}_{n}", length=1) for n in (each.index.detail for each in own)
        }
        for array, own in loads.items()
        if len(own) >= FEWEST_READS and all(each.index.is_const for each in own)
    }
    if not words:
        return program

    def split(step: Load | Store, new: Substitution) -> list[Step]:
        if step.array not in words:
            return [step]
        if isinstance(step, Load):
            return [replace(step, array=words[step.array][step.index.detail], index=ops.ZERO)]
        reached = (n for n in words[step.array] if _may_be(step.index, n))
        return [
            replace(
                step,
                array=words[step.array][n],
                index=ops.ZERO,
                when=ops.and_(step.when, ops.eq(step.index, ops.const(n))),
            )
            for n in reached
        ]

    return with_accesses(program, split)


def _may_be(index: Expr, position: int) -> bool:
    """In an unrolled loop, each store reaches only every nth word."""
    terms = linear(index)
    gap = position - terms.pop(ops.ONE, 0)
    return position in index.range and (gap % math.gcd(*terms.values()) if terms else gap) == 0
