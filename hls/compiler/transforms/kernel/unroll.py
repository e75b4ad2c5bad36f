"""Does several iterations of a loop in one."""

from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Net
from hls.compiler.ir.program import (
    Carried,
    Counter,
    Load,
    Loop,
    Origins,
    Program,
    Receive,
    Step,
    Substitution,
    register,
)
from hls.compiler.transforms.kernel.unroll_factors import unroll_factors
from hls.lang.numbers import Range


def unroll_loops(program: Program, speed_up: int = 1) -> Program:
    """As far as `unroll` asks. To meet an interval, the nests are also made `speed_up` times as parallel."""
    return program.with_calls(_within(program.calls, unroll_factors(program, speed_up), program.origins))


def _within(loop: Loop, factors: dict[Loop, int], origins: Origins) -> Loop:
    """The loop with those in it unrolled."""
    new, body = Substitution(origins), list[Step]()
    for step in loop.body:
        if not isinstance(step, Loop):
            body.append(step.rewritten(new))
            continue
        factor, step = factors[step], _within(step, factors, origins).rewritten(new)
        if factor == step.trips:
            body += _inlined(step, new, origins)
        else:
            body.append(_unrolled(step, factor, origins) if factor > 1 else replace(step, unroll=1))
    carried = [each.rewritten(new) for each in loop.carried]
    return replace(loop, body=body, carried=carried, again=new(loop.again), abort=new(loop.abort))


class _Copies:
    """Iterations of a loop, one after another. Each is active if all before it have gone on."""

    def __init__(self, loop: Loop, values: dict[Net, Expr], active: Expr, origins: Origins) -> None:
        self.loop, self.origins = loop, origins
        self.steps: list[Step] = []
        self.values = values  # of the carried nets, for the next copy
        self.latest = dict(values)  # the same, but from the last copy that was active
        self.active, self.again, self.abort = active, active, ops.ZERO

    def add(self, active: Expr | None = None) -> None:
        loop, new = self.loop, Substitution(self.origins)
        self.active = active or self.active
        for net, value in self.values.items():
            new.assign(net, value)
        for step in loop.body:
            step = _renamed(step, new).rewritten(new)
            self.steps.append(replace(step, when=ops.and_(self.active, step.when)))
        for each in loop.carried:
            value = self.values[each.net] = new(each.next)
            before = self.latest.get(each.net, value)
            if before.op is Op.MUX and before.args[0] is self.active:
                before = before.args[2]
            self.latest[each.net] = ops.mux(self.active, value, before)
        again, abort = new(loop.again), new(loop.abort)
        self.again = ops.or_(self.abort, ops.and_(self.active, again))
        self.abort = ops.or_(self.abort, ops.and_(ops.and_(self.active, again), abort))
        self.active = ops.and_(self.active, ops.and_(again, ops.not_(abort)))


def _unrolled(loop: Loop, factor: int, origins: Origins) -> Loop:
    values = {each.net: ops.read(each.net) for each in loop.carried if each.initial}
    counted = {counter.net: counter for counter in loop.counters}
    trips = loop.trips and -(-loop.trips // factor)
    carried, counters = [], []
    for net in counted:  # counting the groups keeps the low bits of each copy's index constant
        assert trips
        group = register(net.name, Range.below(trips))
        values[net] = ops.mul(ops.read(group), ops.const(factor))
        carried.append(Carried(group, ops.ZERO, ops.assume(ops.add(ops.read(group), ops.ONE), group.range)))
        counters.append(Counter(group, trips))
    first, copies = dict(values), _Copies(loop, values, ops.ONE, origins)
    for count in range(factor):
        copies.values |= {
            net: ops.assume(ops.add(first[net], ops.const(count)), net.range) for net in counted
        }
        if trips and loop.trips and loop.counter:
            # Only the last group can be short, so one test serves all the copies beyond its end.
            is_full = ops.ne(ops.read(counters[0].net), ops.const(trips - 1))
            copies.add(ops.ONE if count <= (loop.trips - 1) % factor else is_full)
            copies.again = is_full
        else:
            copies.add()
    for each in (each for each in loop.carried if each.net not in counted):
        carried.append(replace(each, next=(copies.latest if each.final else copies.values)[each.net]))
    loop = replace(loop, body=copies.steps, carried=carried, again=copies.again, abort=copies.abort)
    return replace(loop, trips=trips, counters=counters, unroll=factor)


def _inlined(loop: Loop, after: Substitution, origins: Origins) -> list[Step]:
    copies = _Copies(
        loop, {each.net: each.initial for each in loop.carried if each.initial}, loop.when, origins
    )
    for _ in range(loop.trips or 0):
        copies.add()
    for each in loop.carried:
        if each.final:
            after.assign(each.final, copies.latest[each.net])
    return copies.steps


def _renamed(step: Step, new: Substitution) -> Step:
    """A copy that defines nets of its own, which `new` then reads in place of the old."""

    def fresh(net: Net) -> Net:
        copy = replace(net)
        new.assign(net, ops.read(copy))
        return copy

    if isinstance(step, Load):
        return replace(step, word=fresh(step.word))
    if isinstance(step, Receive):
        return replace(
            step, words={fresh(net): lane for net, lane in step.words.items()}, last=fresh(step.last)
        )
    if not isinstance(step, Loop):
        return step
    nets = {each.net: fresh(each.net) for each in step.carried}
    carried = [
        replace(each, net=nets[each.net], final=each.final and fresh(each.final)) for each in step.carried
    ]
    counters = [Counter(nets[each.net], each.trips) for each in step.counters if each.net in nets]
    return replace(step, carried=carried, counters=counters, body=[_renamed(s, new) for s in step.body])
