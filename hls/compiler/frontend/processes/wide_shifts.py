"""A left shift by a wide amount is small enough to build if only its low bits are kept."""

from dataclasses import dataclass

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Block
from hls.compiler.ir.rewrite import rewrite, substitute
from hls.compiler.transforms.constants import fold
from hls.compiler.transforms.liveness import used_bits_in
from hls.support.errors import HlsError, Location


@dataclass(frozen=True)
class WideShift:
    capped: Expr  # the shift by at most MAX_SHIFT, which stands for it while the process is read
    amount: Expr
    location: Location | None


def narrow_shifts(block: Block, shifts: list[WideShift]) -> Block:
    """To shift further than the highest bit that is used changes nothing."""
    if not shifts:
        return block
    used, done = used_bits_in(block), dict[Expr, Expr]()
    for shift in (shift for shift in shifts if shift.capped in used):
        width = used[shift.capped].bit_length()
        if used[shift.capped] < 0 or width >= ops.MAX_SHIFT:
            raise HlsError(
                f"this can shift left by {shift.amount.range.hi:,} bits, "
                f"and at most {ops.MAX_SHIFT:,} are built",
                shift.location,
                "Keep only its low bits, as a modbv does, or bound the amount, as in x << min(n, 32).",
            )
        value, amount = (substitute(e, lambda expr: expr, done) for e in (shift.capped.args[0], shift.amount))
        done[shift.capped] = ops.shl(value, ops.minimum(amount, ops.const(max(width, amount.range.lo))))
    return fold(rewrite(block, lambda expr: expr, done), {})
