"""Makes a ring of a list in registers that a loop goes through in order.

The ring moves one place in each iteration, so the element that is due is always the first, and no multiplexer
chooses it. When the loop ends, all are back in their places.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.program import (
    Carried,
    Loop,
    Origins,
    Program,
    Substitution,
    all_expressions,
    all_steps,
    nets_read,
    with_loops,
)

FEWEST_ROTATED = 3
MOST_NESTED = 8  # conditions and assignments, in what an iteration does to an element


def rotate_lists(program: Program) -> Program:
    def rotated(loop: Loop) -> Loop:
        if loop.counter is None or (loop.trips or 0) < FEWEST_ROTATED:
            return loop
        index = ops.read(loop.counter)
        for places in _lists(loop, index):
            loop = _as_ring(loop, places, index, program.origins) or loop
        return loop

    return program.with_calls(with_loops(program.calls, lambda loop: [rotated(loop)]))


def _place_tested(condition: Expr, index: Expr) -> int | None:
    is_test = condition.op is Op.EQ and condition.args[0].core is index and condition.args[1].is_const
    return condition.args[1].detail if is_test else None


def _update(value: Expr, own: Expr, index: Expr, places: set[int], depth: int = 0) -> Hashable:
    """What is done to an element, in a form that is the same for all of its list. It notes its `places`."""
    if value.core is own:
        return ()
    if value.core.op is not Op.MUX or depth == MOST_NESTED:
        return object()
    condition, chosen, other = value.core.args
    rest = _update(other, own, index, places, depth + 1)
    if (place := _place_tested(condition, index)) is None:
        return condition, _update(chosen, own, index, places, depth + 1), rest
    places.add(place)
    return chosen.core, rest


def _lists(loop: Loop, index: Expr) -> list[list[int]]:
    """Each as the positions of its elements among the carried values."""
    found: dict[Hashable, dict[int, int]] = defaultdict(dict)
    for position, each in enumerate(loop.carried):
        places: set[int] = set()
        update = _update(each.next, ops.read(each.net), index, places)
        if each.initial and not each.lags and len(places) == 1:
            found[each.net.range, update][places.pop()] = position
    return [[each[n] for n in sorted(each)] for each in found.values() if len(each) == loop.trips]


def _as_ring(loop: Loop, places: list[int], index: Expr, origins: Origins) -> Loop | None:
    """None if the loop also reads an element out of its turn."""
    elements = [loop.carried[position] for position in places]
    ring = [replace(each.net) for each in elements]
    new = Substitution(origins)

    def due(values: Sequence[Expr]) -> Expr:
        """Of the list at one point in the iteration."""
        first = values[0].core
        if first.op is not Op.MUX:
            value = ops.read(ring[0])
        else:
            other = due([each.core.args[2] for each in values])
            if _place_tested(first.args[0], index) is None:
                chosen = due([each.core.args[1] for each in values])
                value = ops.mux(new(first.args[0]), chosen, other)
            else:
                value = new(first.args[1].core)
        value = new.parts[ops.select(index, values).core] = ops.assume(value, ring[0].range)
        return value

    following = [*map(ops.read, ring[1:]), due([each.next for each in elements])]
    origins.note(following[-1], loop.location)
    others = [each for each in loop.carried if each not in elements]
    rotated = replace(loop, carried=others).rewritten(new)
    for position, each, net, value in sorted(zip(places, elements, ring, following, strict=True)):
        rotated.carried.insert(position, Carried(net, each.initial, value, each.final))
    read = nets_read([*all_expressions([rotated]), *(step.when for step in all_steps(rotated.body))])
    return rotated if read.isdisjoint(each.net for each in elements) else None
