"""Whether some input gets past every case of a `match`."""

from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.facts import Facts

MOST_STEPS = 4000
Claim = tuple[Expr, bool]  # a condition, and whether it holds


def may_all_hold(facts: Facts, claims: list[Claim]) -> bool:
    """False only if they are certain to contradict each other. Each way in which one can hold is tried."""
    pending = [(facts, claims)]
    for _ in range(MOST_STEPS):
        if not pending:
            return False
        facts, claims = pending.pop()
        if not claims:
            return True
        if (known := facts.given(*claims[0])) is not None:
            pending += [(known, way + claims[1:]) for way in _ways(*claims[0])]
    return True


def _ways(condition: Expr, holds: bool) -> list[list[Claim]]:
    op, args = condition.op, condition.args
    if not all(arg.is_bit for arg in args):
        return [[]]
    if op is Op.NOT:
        return [[(args[0], not holds)]]
    if op is (Op.AND if holds else Op.OR):
        return [[(arg, holds) for arg in args]]
    if op in (Op.AND, Op.OR):
        return [[(arg, holds)] for arg in args]
    if op is Op.MUX:
        return [[(args[0], True), (args[1], holds)], [(args[0], False), (args[2], holds)]]
    return [[]]
