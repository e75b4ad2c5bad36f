"""Makes one loop of a nest, so that the pipeline does not drain each time that the inner loop ends.

What came before the inner loop is done in its first iteration, and what came after in its last.
"""

from collections.abc import Callable
from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Net
from hls.compiler.ir.program import (
    Carried,
    Load,
    Loop,
    Origins,
    Program,
    Step,
    Substitution,
    all_expressions,
    nets_inside,
    nets_read,
    register,
    with_loops,
)
from hls.lang.numbers import BIT


def flatten_nests(program: Program, pays: Callable[[Loop, Loop], bool], calls_too: bool = False) -> Program:
    """`pays(nest, flat)` says whether the flat loop is the faster. `calls_too` lets calls overlap."""
    holding: set[Net] = set()

    def tried(nest: Loop) -> Loop:
        if len(nest.inner) != 1 or nest.inner[0].inner:
            return nest
        flat = flattened(nest, program.origins, holding)
        return flat if pays(nest, flat) else nest

    calls = with_loops(program.calls, lambda loop: [tried(loop)])
    # What lags would reach into the next call.
    calls_too = calls_too and not any(each.lags for loop in calls.inner for each in loop.carried)
    return program.with_calls(tried(calls) if calls_too else calls)


def flattened(outer: Loop, origins: Origins, holding: set[Net]) -> Loop:
    """Neither loop may still have an abort. It adds to `holding` the nets whose first value is never read."""
    (inner,) = outer.inner
    position = outer.body.index(inner)
    before, after = outer.body[:position], outer.body[position + 1 :]
    first = register("first", BIT, 1)
    starting, new = ops.read(first), Substitution(origins)
    before, carried = _bounds_fetched_ahead(outer, before, starting, origins)
    steps: list[Step] = [replace(step, when=ops.and_(starting, step.when)) for step in before]

    # What the steps before it gave is held for the rest of the inner loop.
    needed = nets_read([*all_expressions([*inner.body, *after]), *inner.results, *outer.results])
    needed |= nets_read(step.when for step in (*inner.body, *after))
    for net in (net for step in before for net in step.defines if net in needed):
        held = register(net.name, net.range, net.range.lo if 0 not in net.range else 0)
        new.assign(net, value := ops.mux(starting, ops.read(net), ops.read(held)))
        carried.append(Carried(held, ops.const(held.init), value))
        holding.add(held)

    restarting = [each for each in _restarting(inner) if each.net not in holding]
    shared = _passed_through(outer, needed)
    current: dict[Net, Expr] = {}
    # Flattened into the calls, a net gets its first value from a reset and from nothing else.
    restarted = {
        each.net: replace(each.net, init=each.initial.detail)
        for each in restarting
        if each.initial and each.initial.detail != each.net.init
    }
    for each in inner.carried:
        if each.initial and not each.lags:
            own = ops.read(shared.get(each.net) or restarted.get(each.net, each.net))
            is_set = each in restarting or each.net in shared or each.net in holding
            current[each.net] = own if is_set else ops.mux(starting, each.initial, own)
            new.assign(each.net, current[each.net])
    active = ops.or_(ops.not_(starting), inner.when)
    for step in (step.rewritten(new) for step in inner.body):
        steps.append(replace(step, when=ops.and_(active, step.when)))
    going_on = ops.and_(active, new(inner.again))
    finishing = ops.not_(going_on)
    meanwhile: dict[Net, Expr] = {}  # what the outer loop's nets become while the inner one goes on
    for each in inner.carried:
        value = new(each.next)
        if each.final:
            new.assign(each.final, ops.mux(active, value, current.get(each.net, value)))
        if each.lags:
            carried.append(replace(each, next=ops.and_(active, value)))
        elif each.net in shared:
            meanwhile[shared[each.net]] = value
        elif each.initial:
            start = each.initial if each.initial.is_const else ops.const(each.net.range.lo)
            following = ops.mux(finishing, start, value) if each in restarting else value
            carried.append(Carried(restarted.get(each.net, each.net), start, following))

    for step in (step.rewritten(new) for step in after):
        steps.append(replace(step, when=ops.and_(finishing, step.when)))
    for each in outer.carried:
        kept = meanwhile.get(each.net, ops.read(each.net))
        value = ops.mux(finishing, new(each.next), kept) if each.initial else new(each.next)
        carried.append(replace(each, next=value))
    carried.append(Carried(first, ops.ONE, finishing))
    flat = replace(
        outer,
        body=steps,
        carried=carried,
        sources=[*outer.sources, *inner.sources],
        again=ops.or_(going_on, new(outer.again)),
        trips=outer.trips and inner.trips and outer.trips * inner.trips,
        counters=[*inner.counters, *outer.counters] if _is_regular(inner) else [],
        unroll=inner.unroll,
        per_beat=_per_beat(outer, inner),
    )
    for expr in all_expressions([flat]):
        origins.note(expr, inner.location)
    return flat


def _passed_through(outer: Loop, read_later: set[Net]) -> dict[Net, Net]:
    """For an inner net, the outer one that gives its first value and is then idle. They share a register."""
    (inner,) = outer.inner
    idle = {
        ops.read(each.net): each.net
        for each in outer.carried
        if each.initial and not each.lags and each.net not in read_later
    }
    shared = {}
    for each in inner.carried:
        if each.initial in idle and not each.lags and each.net.range == each.initial.range:
            shared[each.net] = idle.pop(each.initial)
    return shared


def _per_beat(outer: Loop, inner: Loop) -> int | None:
    if outer.per_beat == 0:
        return inner.per_beat
    each = inner.trips or inner.per_beat or None
    return outer.per_beat and each and outer.per_beat * each


def _bounds_fetched_ahead(
    outer: Loop, before: list[Step], starting: Expr, origins: Origins
) -> tuple[list[Step], list[Carried]]:
    """Bounds from a RAM are addressed by a counter of their own, which steps as the inner loop starts.

    The outer loop's counter steps as it ends, which the bounds decide: a recurrence through the RAM.
    """
    (inner,) = outer.inner
    deciding = nets_read([inner.when, inner.again])
    loads = [step for step in before if isinstance(step, Load) and step.word in deciding]
    addressing, varying = nets_read(load.index for load in loads), nets_inside(outer)
    ahead, carried = Substitution(origins), []
    for each in outer.carried:
        if each.net in addressing and nets_read([each.next]) & varying == {each.net}:
            net = replace(each.net, name=f"{each.net.name}_ahead")
            ahead.assign(each.net, ops.read(net))
            carried.append(Carried(net, each.initial, ops.mux(starting, ahead(each.next), ops.read(net))))
    early: dict[Step, Step] = {load: replace(load, index=ahead(load.index)) for load in loads}
    return [early.get(step, step) for step in before], carried


def _restarting(inner: Loop) -> list[Carried]:
    """Counters, and the like. Set back as the loop ends, they need no multiplexer before their use."""
    counters = {counter.net for counter in inner.counters}
    return [
        each
        for each in inner.carried
        if each.initial and each.initial.is_const and (each.net in counters or not each.final)
    ]


def _is_regular(inner: Loop) -> bool:
    """Whether its counters alone say how far it has come."""
    return inner.when is ops.ONE and len(inner.counters) == len(inner.sources)
