"""Adds the loops that give each State in RAM its first contents again after a reset."""

from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Table
from hls.compiler.ir.program import Array, Program, Step, Store, counted_loop
from hls.lang.numbers import Range


def fill_states(program: Program) -> Program:
    written = {step.array for step in program.steps if isinstance(step, Store)}
    arrays = [array for array in program.arrays if array.initial is not None and array in written]
    if not arrays:
        return program

    def fill(index: Expr) -> list[Step]:
        return [_first_word(array, index) for array in arrays]

    longest = max(array.length for array in arrays)
    return replace(program, setup=[counted_loop("reset", longest, arrays[0].location, fill)])


def _first_word(array: Array, index: Expr) -> Store:
    within = ops.assume(index, Range.below(array.length))
    word = ops.table(Table(f"{array.name}_initial", array.initial or ()), within)
    return Store(array, within, word, ops.lt(index, ops.const(array.length)), array.location)
