"""Which cycles of a region hold an iteration: a phase that counts the interval, and valid bits.

While `run` is set, an iteration starts in each phase 0 in which it has its input. The region stands still
while `advance` is low.
"""

from functools import reduce

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Block, Drive, If, Net
from hls.compiler.ir.program import register
from hls.compiler.schedule.schedule import Schedule
from hls.lang.numbers import BIT, Range


def any_of(conditions: list[Expr]) -> Expr:
    return reduce(ops.or_, conditions, ops.ZERO)


def first_of(choices: list[tuple[Expr, Expr]]) -> Expr:
    """The value whose condition holds. If none does, the last."""
    chosen = choices[-1][1]
    for condition, value in reversed(choices[:-1]):
        chosen = ops.mux(condition, value, chosen)
    return chosen


class Control:
    def __init__(self, schedule: Schedule, always_runs: bool, is_first: bool) -> None:
        self.schedule, self.interval = schedule, schedule.interval
        self._prefix = "" if schedule.region.name == "call" else f"{schedule.region.name}_"
        self.run = None if always_runs else self.net("run", BIT, int(is_first))
        self.running = ops.read(self.run) if self.run else ops.ONE
        self.phase = self.net("phase", Range.below(self.interval))
        self.starting = self.running  # the streams narrow these two, before any other use
        self.advance = ops.ONE
        self._valid: list[Net] = []

    def name(self, stem: str) -> str:
        return self._prefix + stem

    def net(self, name: str, values: Range, init: int = 0) -> Net:
        return register(self.name(name), values, init)

    def in_phase(self, cycle: int) -> Expr:
        return ops.eq(ops.read(self.phase), ops.const(cycle % self.interval))

    def valid(self, cycle: int) -> Expr:
        """Whether the stage that this cycle belongs to holds an iteration."""
        if cycle == 0:
            return self.starting
        while len(self._valid) <= (cycle - 1) // self.interval:
            self._valid.append(self.net(f"valid_s{len(self._valid) * self.interval + 1}", BIT))
        return ops.read(self._valid[(cycle - 1) // self.interval])

    def active(self, cycle: int) -> Expr:
        """Whether an iteration is in this cycle of the schedule."""
        return ops.and_(self.valid(cycle), self.in_phase(cycle))

    def moving(self, cycle: int) -> Expr:
        return ops.and_(self.advance, self.in_phase(cycle))

    def fires(self, cycle: int) -> Expr:
        return ops.and_(self.advance, self.active(cycle))

    def statements(self, stops: Expr, done: Expr) -> Block:
        """`stops` as an iteration turns out to be the last, and `done` as that one ends."""
        before = [self.starting, *map(ops.read, self._valid)]
        block: Block = [
            If(self.moving(0), [Drive(net, value) for net, value in zip(self._valid, before, strict=False)])
        ]
        if self.interval > 1:
            phase = ops.read(self.phase)
            following = ops.wrap(ops.add(phase, ops.ONE), self.phase.range)
            if self.phase.range != self.phase.range.full:
                following = ops.mux(
                    self.in_phase(-1), ops.ZERO, ops.assume(ops.add(phase, ops.ONE), self.phase.range)
                )
            is_endless = self.schedule.region.again is ops.ONE
            busy = ops.ONE if is_endless else any_of([*before, ops.not_(self.in_phase(0))])
            block.append(If(ops.and_(self.advance, busy), [Drive(self.phase, following)]))
        if self.run and stops is not ops.ZERO:
            unwanted = self._valid[: self.schedule.decided // self.interval]
            block.append(If(stops, [Drive(net, ops.ZERO) for net in (self.run, *unwanted)]))
        if done is not ops.ZERO and self.interval > 1:
            block.append(If(done, [Drive(net, ops.ZERO) for net in self.registers if net is not self.run]))
        return block

    @property
    def registers(self) -> list[Net]:
        return [*filter(None, [self.run]), *self._valid, *[self.phase] * (self.interval > 1)]
