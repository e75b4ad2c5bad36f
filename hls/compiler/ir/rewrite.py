"""Substituting into expressions and blocks."""

import dataclasses
from collections.abc import Callable

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, walk
from hls.compiler.ir.netlist import Assign, Block, Drive, For, If


def substitute(expr: Expr, replace: Callable[[Expr], Expr], done: dict[Expr, Expr] | None = None) -> Expr:
    """Rebuilds from the leaves up, passing each rebuilt node through `replace`."""
    done = {} if done is None else done
    for node in walk([expr], skip=done.__contains__):
        done[node] = replace(ops.rebuild(node, [done[arg] for arg in node.args]))
    return done[expr]


def rewrite(block: Block, replace: Callable[[Expr], Expr], done: dict[Expr, Expr] | None = None) -> Block:
    """A copy of the block with `substitute` applied to all of its expressions."""
    done = {} if done is None else done
    result: Block = []
    for step in block:
        if isinstance(step, If):
            condition = substitute(step.condition, replace, done)
            if condition.is_const:
                result += rewrite(step.then if condition.detail else step.otherwise, replace, done)
            else:
                sides = (rewrite(side, replace, done) for side in (step.then, step.otherwise))
                result.append(If(condition, next(sides), next(sides), step.location))
        elif isinstance(step, For):
            result.append(For(step.counter, rewrite(step.body, replace, done), step.location))
        elif isinstance(step, Drive):
            index, offset = (part and substitute(part, replace, done) for part in (step.index, step.offset))
            value = substitute(step.value, replace, done)
            result.append(dataclasses.replace(step, value=value, index=index, offset=offset))
        elif isinstance(step, Assign):
            result.append(Assign(step.var, substitute(step.value, replace, done), step.location))
        else:
            result.append(step)
    return result


def replace_drives(block: Block, replace: Callable[[Drive], Block]) -> Block:
    """A copy of the block with other statements in the place of each Drive."""
    result: Block = []
    for step in block:
        if isinstance(step, If):
            then, otherwise = (replace_drives(side, replace) for side in (step.then, step.otherwise))
            result.append(If(step.condition, then, otherwise, step.location))
        elif isinstance(step, For):
            result.append(For(step.counter, replace_drives(step.body, replace), step.location))
        else:
            result += replace(step) if isinstance(step, Drive) else [step]
    return result
