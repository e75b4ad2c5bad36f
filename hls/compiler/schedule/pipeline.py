"""A kernel without rolled loops as a pipeline that takes an input every `interval` cycles.

The whole pipeline stands still while its output waits.
"""

from functools import partial

from hls.compiler.frontend.kernels.graph import Graph
from hls.compiler.frontend.kernels.predicates import register
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Block, Drive, If, Net, Process
from hls.compiler.schedule.datapath import Datapath, Naming, without_copies
from hls.compiler.schedule.interface import Circuit, Interface
from hls.compiler.schedule.recurrences import state_sources
from hls.compiler.schedule.shared_units import SharedUnits
from hls.compiler.schedule.timetable import Time, Timetable, TooSlow, is_product
from hls.lang.numbers import BIT, Range

FIRST_CYCLE = 1  # cycle 0 only takes the input into registers
RECURRENCE_ROUNDS = 8


class Pipeline:
    """Making one schedules it, and raises TooSlow if the clock or the interval cannot be met."""

    def __init__(self, graph: Graph, interval: int, budget: float, shares: bool) -> None:
        self.graph, self.interval, self.budget = graph, interval, budget
        self.updates = graph.entry.exits[0].moves
        self.naming = Naming(graph.origins)
        nodes = list(walk(graph.roots()))
        self.divisions = [node for node in nodes if node.op in (Op.DIV, Op.MOD)]
        self.products = [node for node in nodes if is_product(node)]
        self.shares = shares and sum(len(node.args) // 2 for node in self.products) > 1
        # A state is read from this cycle on, and written in the last cycle before the next input reads it.
        self.read_from = dict.fromkeys(self.updates, FIRST_CYCLE)
        sources = state_sources(self.updates)
        order = sorted(self.updates, key=lambda net: len(sources[net] | {net}))
        for _ in range(RECURRENCE_ROUNDS):
            if not (late := self._schedule(order)):
                return
        raise TooSlow(self.updates[late[0]], late[0].name)

    def _schedule(self, states: list[Net]) -> list[Net]:
        """Returns the states that turned out to be read too early."""
        self.units = SharedUnits(self.interval, self.divisions, self.budget, self.naming)
        table = self.timetable = Timetable(self.budget, self._special)
        late = []
        for net in states:
            needed = table.place([self.updates[net]]).cycle - self.interval + 1
            if needed > self.read_from[net]:
                self.read_from[net] = needed
                late += [net] if ops.read(net) in table.times else []
        self.latency = max(FIRST_CYCLE, table.place(self.graph.outputs).registered)
        return late

    def _special(self, node: Expr) -> Time | None:
        if node.op is Op.READ:
            return Time(self.read_from.get(node.detail, FIRST_CYCLE))
        if node.op in (Op.DIV, Op.MOD) or (self.shares and is_product(node)):
            return self.units.book(node, self.timetable)
        return None

    def circuit(self, ports: Interface) -> Circuit:
        self.ports, self.datapath = ports, Datapath(self.timetable, self.naming, hold=self.interval)
        self.advance, self.phase = register("advance", BIT), register("phase", Range.below(self.interval))
        self._valid: list[Net] = []
        datapath, units, end = self.datapath, self.units, self.latency
        for net, value in ports.arguments.items():
            datapath.block(0).append(Drive(net, value))
        datapath.homes = {
            ops.read(net): (net, self.read_from.get(net, FIRST_CYCLE))
            for net in (*ports.arguments, *self.updates)
        }
        for multiplier in units.multipliers:
            multiplier.declare()
        datapath.sources = {node: partial(units.result, node) for node in units.results}
        datapath.build(self.graph.roots())
        *values, emits = (datapath.at(value, end) for value in self.graph.outputs)
        results = ports.results(values, datapath.at(ops.read(ports.last), end))
        moving, phase = ops.read(self.advance), ops.read(self.phase)
        shared = [
            ports.clocked(u.name, [If(moving, u.statements(datapath, phase))])
            for u in units.multipliers + units.dividers
        ]
        stages = self._stages()
        handshake = self._handshake(ops.and_(self._valid_in(end), ops.and_(self._in_phase(end), emits)))
        processes = [handshake, self._control(), *stages, *shared, results]
        return Circuit(
            processes, end, self.interval, len(units.multipliers) if self.shares else len(self.products)
        )

    def _in_phase(self, cycle: int) -> Expr:
        return ops.eq(ops.read(self.phase), ops.const(cycle % self.interval))

    def _in_cycle(self, cycle: int) -> Expr:
        return ops.and_(ops.read(self.advance), self._in_phase(cycle))

    def _valid_in(self, cycle: int) -> Expr:
        while len(self._valid) <= (cycle - 1) // self.interval:
            self._valid.append(register(f"valid_s{len(self._valid) * self.interval + 1}", BIT))
        return ops.read(self._valid[(cycle - 1) // self.interval])

    def _handshake(self, offering: Expr) -> Process:
        ports = self.ports
        moving = ops.or_(ops.read(ports.m_ready), ops.not_(offering))
        body: Block = [Drive(ports.m_valid, offering), Drive(self.advance, moving)]
        return Process(
            "handshake", [*body, Drive(ports.s_ready, ops.and_(moving, self._in_phase(0)))], ports.location
        )

    def _control(self) -> Process:
        before = [ops.read(self.ports.s_valid), *map(ops.read, self._valid)]
        step: Block = [
            If(
                self._in_cycle(0),
                [Drive(net, value) for net, value in zip(self._valid, before, strict=False)],
            )
        ]
        counted = []
        if self.interval > 1:
            following = ops.wrap(ops.add(ops.read(self.phase), ops.ONE), self.phase.range)
            if self.phase.range != self.phase.range.full:
                following = ops.mux(
                    self._in_phase(-1),
                    ops.ZERO,
                    ops.assume(ops.add(ops.read(self.phase), ops.ONE), self.phase.range),
                )
            step.append(If(ops.read(self.advance), [Drive(self.phase, following)]))
            counted = [self.phase]
        return self.ports.clocked("control", [*step, self._reset([*self._valid, *counted])])

    def _reset(self, nets: list[Net]) -> If:
        """It comes last in its process, and so overrides what came before."""
        return If(ops.read(self.ports.rst), [Drive(net, ops.const(net.init)) for net in nets])

    def _stages(self) -> list[Process]:
        datapath, written = self.datapath, dict[int, list[Net]]()
        for net in self.updates:
            written.setdefault(self.read_from[net] + self.interval - 1, []).append(net)
        for cycle, nets in written.items():
            locations = self.graph.origins.locations
            writes: Block = [
                Drive(n, datapath.at(self.updates[n], cycle), locations.get(self.updates[n])) for n in nets
            ]
            datapath.block(cycle).append(If(self._valid_in(cycle), writes))
        stages = []
        for cycle, block in sorted(datapath.cycles.items()):
            body: Block = [If(self._in_cycle(cycle), without_copies(block))]
            resets = [self._reset(written[cycle])] if cycle in written else []
            stages.append(self.ports.clocked(f"stage_{cycle}", [*body, *resets]))
        return stages
