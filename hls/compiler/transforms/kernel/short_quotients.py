"""Finds quotients that are only used clamped, whose dividers need a step for each bit below the clamp."""

import itertools
from collections.abc import Callable

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.program import register
from hls.lang.numbers import Range

MOST_CASES = 2  # conditions, such as the dividend's sign, that are tried both ways
MOST_USERS = 64  # operations between a quotient and its clamps


def bits_needed(quotient: Expr, roots: list[Expr]) -> int | None:
    """The least k for which the roots are the same whichever value from 2**k up the quotient has."""
    nodes = list(walk(roots))
    if any(node.op is Op.MOD and node.args == quotient.args for node in nodes):
        return None  # the remainder needs every step
    users = {quotient: None}
    for node in nodes:
        if any(arg in users for arg in node.args):
            users[node] = None
    signs = (n.args[0] for n in users if n.op is Op.MUX and n.args[0] not in users and n.args[1] in users)
    cases = list(dict.fromkeys(signs))[:MOST_CASES]

    def is_enough(bits: int) -> bool:
        large = ops.read(register("large", Range(1 << bits, quotient.range.hi)))
        ways = itertools.product((ops.ZERO, ops.ONE), repeat=len(cases))
        given = ({quotient: large, **dict(zip(cases, way, strict=True))} for way in ways)
        return all(_is_lost(large, new, list(users)[1:], roots) for new in given)

    # The test for a larger quotient costs as much as a step, so two must be saved.
    widths = range(max(1, quotient.range.lo.bit_length()), quotient.range.bits - 1)
    return next(filter(is_enough, widths)) if widths and is_enough(widths[-1]) else None


def _is_lost(value: Expr, new: dict[Expr, Expr], users: list[Expr], roots: list[Expr]) -> bool:
    """Whether no root reads the value any more, once the ranges have decided the comparisons with it."""
    reading = {value}
    for node in users:
        if not any(new.get(arg) in reading for arg in node.args):
            continue
        args = [new.get(arg, arg) for arg in node.args]
        if node.op is Op.MUX and args[0].is_const:
            new[node] = args[1 if args[0].detail else 2]
        elif node.op in _FOLDING:
            new[node] = _FOLDING[node.op](*args)
        else:
            # What was assumed holds on one path only, and may rule the value out without saying so here.
            within = node.range.overlap(args[0].range) if node.op is Op.ASSUME else None
            new[node] = ops.read(register("any", within or node.range))
        if not (new[node].is_const or any(new[node] is arg and arg not in reading for arg in args)):
            reading.add(new[node])
        if len(reading) > MOST_USERS:
            return False
    return not any(new.get(root) in reading for root in roots)


_FOLDING: dict[Op, Callable[..., Expr]] = {
    Op.ADD: ops.add,
    Op.SUB: ops.sub,
    Op.XOR: ops.xor,
    Op.LT: ops.lt,
    Op.LE: ops.le,
    Op.EQ: ops.eq,
    Op.NE: ops.ne,
    Op.MUX: ops.mux,
}
