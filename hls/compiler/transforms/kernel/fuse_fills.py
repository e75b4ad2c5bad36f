"""Fills arrays side by side, where loops of one length would fill them one after another."""

from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.program import Loop, Origins, Program, Step, Store, Substitution


def fuse_fills(program: Program) -> Program:
    return program.with_calls(_fused(program.calls, program.origins))


def _fused(loop: Loop, origins: Origins) -> Loop:
    body: list[Step] = []
    for step in loop.body:
        if isinstance(step, Loop):
            step = _fused(step, origins)
            if (
                body
                and isinstance(before := body[-1], Loop)
                and (both := _side_by_side(before, step, origins))
            ):
                body[-1] = both
                continue
        body.append(step)
    return replace(loop, body=body)


def _is_fill(loop: Loop) -> bool:
    only_counts = loop.counter is not None and len(loop.carried) == 1 and not loop.defines
    return only_counts and loop.sources[-1].what != "loop" and all(isinstance(s, Store) for s in loop.body)


def _side_by_side(first: Loop, second: Loop, origins: Origins) -> Loop | None:
    if not (
        _is_fill(first) and _is_fill(second) and (first.trips, first.when) == (second.trips, second.when)
    ):
        return None
    arrays, others = ({s.array for s in loop.body if isinstance(s, Store)} for loop in (first, second))
    if arrays & others:
        return None
    new = Substitution(origins)
    new.assign(second.carried[0].net, ops.read(first.carried[0].net))
    return replace(first, body=[*first.body, *(step.rewritten(new) for step in second.body)])
