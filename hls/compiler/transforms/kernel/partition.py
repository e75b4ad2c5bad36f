"""Cuts an array into blocks where an iteration writes in places apart, as in a line buffer's rows."""

import itertools
from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.program import Array, Load, Loop, Program, Step, Store, Substitution, with_accesses
from hls.lang.numbers import Range

MOST_BLOCKS = 16


def partition_arrays(program: Program) -> Program:
    """Each block is a RAM, with a write port of its own."""
    starts: dict[Array, set[int]] = {}
    for loop in (step for step in program.steps if isinstance(step, Loop) and not step.inner):
        stores = [step for step in loop.body if isinstance(step, Store) and not step.index.is_const]
        for array in dict.fromkeys(store.array for store in stores):
            spans = [store.index.range for store in stores if store.array is array]
            apart = {span.lo for span in spans if not any(other.lo < span.lo <= other.hi for other in spans)}
            starts.setdefault(array, {0}).update(apart - {min(apart)})
    blocks = {array: _blocks(array, own) for array, own in starts.items() if 1 < len(own) <= MOST_BLOCKS}
    if not blocks:
        return program

    def split(step: Load | Store, new: Substitution) -> list[Step]:
        return _in_blocks(step, blocks[step.array], new) if step.array in blocks else [step]

    return with_accesses(program, split)


def _blocks(array: Array, starts: set[int]) -> dict[Range, Array]:
    return {
        Range(start, stop - 1): replace(
            array,
            name=f"{array.name}_block{n}",
            length=stop - start,
            initial=array.initial and array.initial[start:stop],
        )
        for n, (start, stop) in enumerate(itertools.pairwise([*sorted(starts), array.length]))
    }


def _in_blocks(step: Load | Store, blocks: dict[Range, Array], new: Substitution) -> list[Step]:
    steps, index, word = list[Step](), step.index, None
    for span, block in blocks.items():
        if not span.overlap(index.range):
            continue
        reached = ops.le(ops.const(span.lo), index)
        within = ops.assume(ops.sub(index, ops.const(span.lo)), Range.below(block.length))
        if isinstance(step, Store):
            when = ops.and_(step.when, ops.and_(reached, ops.le(index, ops.const(span.hi))))
            steps.append(replace(step, array=block, index=within, when=when))
        else:
            steps.append(load := replace(step, word=replace(step.word), array=block, index=within))
            word = ops.mux(reached, ops.read(load.word), word) if word else ops.read(load.word)
    if isinstance(step, Load) and word:
        new.assign(step.word, word)
    return steps
