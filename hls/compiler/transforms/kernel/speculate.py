"""Compares with both sides of a choice while the choice is still being made, as in `min(a, b, c)`.

It costs comparators, so it is used only where a recurrence is otherwise too long.
"""

from collections.abc import Iterable

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.program import Origins, Rewrite

ORDERINGS = (Op.LT, Op.LE)
MOST_LEVELS = 2  # of choices that one comparison is moved above


def can_speculate(roots: Iterable[Expr]) -> bool:
    return any(node.op in ORDERINGS and any(map(_is_late_choice, node.args)) for node in walk(roots))


def speculate(roots: Iterable[Expr], origins: Origins) -> Rewrite:
    done: dict[Expr, Expr] = {}
    for node in walk(roots):
        args = [done[arg] for arg in node.args]
        done[node] = _compared(node, args, MOST_LEVELS) if node.op in ORDERINGS else ops.rebuild(node, args)
        origins.inherit(done[node], node)
    return done.__getitem__


def _is_late_choice(value: Expr) -> bool:
    return value.core.op is Op.MUX and value.core.args[0].op in (*ORDERINGS, Op.MUX)


def _compared(comparison: Expr, args: list[Expr], levels: int) -> Expr:
    side = next((n for n, arg in enumerate(args) if _is_late_choice(arg)), None)
    if side is None or not levels:
        return (ops.lt if comparison.op is Op.LT else ops.le)(*args)
    condition, *choices = args[side].core.args
    either = ([*args[:side], choice, *args[side + 1 :]] for choice in choices)
    return ops.mux(condition, *(_compared(comparison, each, levels - 1) for each in either))
