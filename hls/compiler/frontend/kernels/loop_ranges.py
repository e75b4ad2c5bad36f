"""The range of a value that is carried round a rolled loop, found by trying ever wider ones."""

from dataclasses import dataclass

from hls.compiler.frontend.reading.kinds import Kind
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Net
from hls.lang.numbers import Range

LADDER = (8, 16, 32, 64, 128)  # widths to try, once two passes have not settled a range
NO_CHANGE = Range(0, 0)

# For the register of an inner loop: what it started from, and how far it can have moved since.
Drifts = dict[Net, tuple[Expr, Range]]


@dataclass
class Guess:
    range: Range
    kind: Kind
    widenings: int = 0
    is_fixed: bool = False  # by a declared type
    is_checked: bool = False  # it has no bound, so a value beyond its range is a fault
    step_bits: int = 0  # of its first change


def drift(value: Expr, register: Net, inner: Drifts) -> Range | None:
    """The range of `value - register`, if the value is the register plus other things."""
    steps: dict[Expr, Range | None] = {}
    for node in walk([value]):
        args, step = [steps[arg] for arg in node.args], None
        if node.op is Op.READ and node.detail is register:
            step = NO_CHANGE
        elif node.op is Op.READ and node.detail in inner:
            start, moved = inner[node.detail]
            step = (before := drift(start, register, inner)) and before + moved
        elif node.op is Op.ASSUME:
            step = args[0]
        elif node.op is Op.MUX and args[1] and args[2]:
            step = args[1] | args[2]
        elif node.op in (Op.ADD, Op.SUB) and args[0] and not args[1]:
            step = args[0] + node.args[1].range if node.op is Op.ADD else args[0] - node.args[1].range
        elif node.op is Op.ADD and args[1] and not args[0]:
            step = args[1] + node.args[0].range
        steps[node] = step
    return steps[value]


def widen(guess: Guess, needed: Range, is_sum: bool) -> bool:
    """False if no width is enough."""
    guess.widenings += 1
    span = guess.range | needed
    if guess.widenings <= (6 if is_sum else 2):
        guess.range = span
        return True
    bits = next((bits for bits in LADDER if bits > span.bits), None)
    if bits is not None:
        wide = Range.of_bits(bits, span.signed)
        grows_down, grows_up = needed.lo < guess.range.lo, needed.hi > guess.range.hi
        guess.range = Range(wide.lo if grows_down else span.lo, wide.hi if grows_up else span.hi)
    return bits is not None
