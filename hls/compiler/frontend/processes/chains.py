"""What a loop hands from pass to pass, and whether HDL can take the way that it uses its counter."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from hls.compiler.frontend.processes.bit_vectors import Cell
from hls.compiler.frontend.processes.wires import Wire
from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.constants import is_integer
from hls.compiler.frontend.reading.values import Mutable, Num
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.linear import follows_counters, linear
from hls.compiler.ir.netlist import Assign, Block, Drive, For, If, Var, flatten, operands
from hls.lang.numbers import Range

Store = dict[Any, Any]
SHIFTS = (Op.SHL, Op.SHR)


@dataclass(frozen=True)
class Carried:
    var: Var
    first: Expr
    on_entry: Num  # as any pass finds it
    last: Num


def carried_values(
    reader: Any, stores: list[Store], fresh: Collection[Any], breaks: bool
) -> dict[Any, Carried] | None:
    """From the stores before each unrolled pass and after the last. None if more than numbers change."""
    found = {}
    for key, first in stores[0].items():
        values = [store.get(key) for store in stores]
        if key in fresh or all(value is first for value in values):
            continue
        if not (isinstance(key, (tuple, Cell)) and all(map(_is_plain_number, values[1:]))):
            return None
        values[0] = first = reader.lift(first)
        if not (_is_plain_number(first) or (isinstance(first, Wire) and first.kind == kinds.BOOL)):
            return None
        *entries, last = numbers = [reader.number(value) for value in values]
        var = Var(key.name if isinstance(key, Mutable) else key[1], _span(numbers))
        entries += [last] * breaks  # the passes after a break find that
        kind = kinds.either({number.kind for number in entries})
        found[key] = Carried(
            var,
            entries[0].expr,
            Num(ops.assume(ops.read(var), _span(entries)), kind, entries[0].aliases),
            Num(ops.assume(ops.read(var), last.expr.range), last.kind),
        )
    outlasting = (key for store in stores for key in store if isinstance(key, Mutable) and key.is_implicit)
    return found if all(key in stores[0] for key in outlasting) else None


def _is_plain_number(value: Any) -> bool:
    return is_integer(value) or (isinstance(value, Num) and not value.aliases)


def _span(numbers: list[Num]) -> Range:
    return Range(min(n.expr.range.lo for n in numbers), max(n.expr.range.hi for n in numbers))


def handed_on(values: dict[Var, Expr]) -> Block:
    """Assigns them all at once: what one takes from another is copied first."""
    copies: Block = []
    steps: Block = []
    for var, value in values.items():
        value = ops.assume(value, var.range)
        if any(
            expr.op is Op.READ and expr.detail in values and expr.detail is not var for expr in walk([value])
        ):
            copies.append(Assign(copy := Var(var.name, value.range), value))
            value = ops.read(copy)
        steps.append(Assign(var, value))
    return copies + steps


def is_regular(loop: For) -> bool:
    """Whether every position is in bounds on every pass, and no operator is built for what is a constant."""
    follows: set[Any] = {loop.counter}  # and the variables that are made from it
    for step in flatten(loop.body):
        made: set[Expr] = set()
        for expr in walk(operands(step)):
            is_part = expr.op is Op.FIELD or (expr.op is Op.LOAD and follows_counters(expr.args[0]))
            is_source = expr.op in (Op.READ, Op.COUNTER) and expr.detail in follows
            if is_source or (not is_part and made.intersection(expr.args)):
                made.add(expr)
                is_product = expr.op is Op.MUL and not expr.args[1].is_const
                if is_product or expr.op in (Op.DIV, Op.MOD, Op.LOAD, Op.TABLE):
                    return False
        if isinstance(step, Assign) and step.value in made:
            follows.add(step.var)
        if isinstance(step, Drive):
            if any(part in made and not follows_counters(part) for part in (step.index, step.offset) if part):
                return False
        for position, most in _positions(step):
            if follows_counters(position) and _over_all_passes(position) not in Range(0, max(0, most)):
                return False
    return True


def _positions(step: Any) -> Iterator[tuple[Expr, int]]:
    """Each with the most that it may be."""
    if isinstance(step, Drive):
        if step.index:
            yield step.index, getattr(step.target, "depth", 1) - 1
        if step.offset:
            yield step.offset, step.target.shape.bits - step.width
    for expr in walk(operands(step)):
        if expr.op is Op.LOAD:
            yield expr.args[0], expr.detail.depth - 1
        elif expr.op is Op.FIELD:
            source = expr.args[0].core.detail
            yield (
                expr.args[1],
                (source.range if isinstance(source, Var) else source.shape).bits - expr.detail[0],
            )
        elif expr.op in SHIFTS:
            yield expr.args[1], expr.args[1].range.full.hi


def _over_all_passes(position: Expr) -> Range:
    """Whatever a test of the counter has shown, since HDL may compute it outside that test."""
    terms = linear(position)
    constant = terms.pop(ops.ONE, 0)
    ends = [factor * (term.detail.count - 1) for term, factor in terms.items()]
    return Range(constant + sum(min(0, end) for end in ends), constant + sum(max(0, end) for end in ends))


def tells_passes_apart(loop: For) -> bool:
    """Whether it tests its counter alone, and drives several signals. Those may not depend on the same."""
    steps = list(flatten(loop.body))
    tests = (list(walk([step.condition])) for step in steps if isinstance(step, If))
    alone = any(all(expr.op not in (Op.READ, Op.LOAD) for expr in test) for test in tests)
    return alone and len({step.target for step in steps if isinstance(step, Drive)}) > 1
