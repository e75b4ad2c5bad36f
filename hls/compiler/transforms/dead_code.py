"""Removes what cannot affect a signal."""

from collections.abc import Callable

from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.netlist import Assign, Block, Drive, For, If, Statement, Unreachable, Var, operands


def variables_in(step: Statement) -> list[Var]:
    return [e.detail for e in walk(operands(step)) if e.op is Op.READ and isinstance(e.detail, Var)]


def remove_dead_code(block: Block, wanted: Callable[[Drive], bool] = lambda drive: True) -> Block:
    used: set[Var] = set()

    def prune(steps: Block) -> Block:
        kept: Block = []
        for step in reversed(steps):
            if isinstance(step, If):
                step = If(step.condition, prune(step.then), prune(step.otherwise), step.location)
                alive = bool(step.then or step.otherwise)
            elif isinstance(step, For):
                known = -1
                while known < len(used):  # what one pass reads, the one before may have assigned
                    known, body = len(used), prune(step.body)
                step = For(step.counter, body, step.location)
                alive = bool(step.body)
            else:
                alive = (
                    step.var in used if isinstance(step, Assign) else isinstance(step, Drive) and wanted(step)
                )
            if alive:
                used.update(variables_in(step))
                kept.append(step)
        return kept[::-1]

    return prune(_reachable(block) or [])


def _reachable(block: Block) -> Block | None:
    """Where one side of a branch raises, the circuit takes the other."""
    kept: Block = []
    for step in block:
        if isinstance(step, Unreachable):
            return None
        if isinstance(step, If):
            then, otherwise = _reachable(step.then), _reachable(step.otherwise)
            if then is None and otherwise is None:
                return None
            if then is None or otherwise is None:
                kept += then or otherwise or []
            else:
                kept.append(If(step.condition, then, otherwise, step.location))
        else:
            kept.append(
                For(step.counter, _reachable(step.body) or [], step.location)
                if isinstance(step, For)
                else step
            )
    return kept
