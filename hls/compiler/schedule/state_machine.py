"""A kernel with rolled loops as a state machine, which works on one input at a time."""

from functools import partial

from hls.compiler.frontend.kernels.graph import Exit, Graph, Load, Region
from hls.compiler.frontend.kernels.predicates import register
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, walk
from hls.compiler.ir.netlist import Assign, Block, Drive, If, Memory, Net, Process, Var
from hls.compiler.schedule import delays
from hls.compiler.schedule.datapath import Datapath, Naming, without_copies
from hls.compiler.schedule.interface import Circuit, Interface
from hls.compiler.schedule.region_timing import RegionTiming, is_block_ram, longest_call
from hls.compiler.schedule.shared_units import choose, span
from hls.compiler.schedule.timetable import is_product
from hls.lang.numbers import BIT, Range


class _RamPorts:
    """One port to write and one to read, whichever step uses them: the form that becomes a RAM."""

    def __init__(self, memory: Memory) -> None:
        self.memory, name, addresses = memory, memory.name, Range.below(memory.depth)
        self.writes, self.reads = Var(f"{name}_writes", BIT), Var(f"{name}_reads", BIT)
        self.write_at, self.read_at = Var(f"{name}_write_at", addresses), Var(f"{name}_read_at", addresses)
        self.data, self.word = Var(f"{name}_data", memory.range), register(f"{name}_out", memory.range)

    def defaults(self) -> Block:
        return [Assign(var, ops.ZERO) for var in (self.writes, self.reads)]

    def accesses(self) -> Block:
        write = Drive(self.memory, ops.read(self.data), index=ops.read(self.write_at))
        read = Drive(self.word, ops.load(self.memory, ops.read(self.read_at)))
        return [If(ops.read(self.writes), [write]), If(ops.read(self.reads), [read])]


class StateMachine:
    """Making one schedules it, and raises TooSlow if the clock cannot be met."""

    def __init__(self, graph: Graph, budget: float, multipliers: int) -> None:
        self.graph = graph
        self.products = sum(map(is_product, walk(graph.roots())))
        self.multipliers = multipliers if self.products > multipliers else 0
        choices = -(-self.products // multipliers)
        arguments = [net for nets in graph.arguments.values() for net in nets]
        self.timings = {}
        for region in graph.regions:
            # Each register has a multiplexer before it, for the steps that write it.
            timing = RegionTiming(graph, region, budget - delays.LEVEL, self.multipliers, choices)
            timing.schedule(arguments if region is graph.entry else [])
            self.timings[region] = timing
        bounded = all(region.passes is not None for region in graph.regions if region.is_loop)
        self.latency = longest_call(graph, self.timings, while_passes=0) if bounded else None

    def circuit(self, ports: Interface) -> Circuit:
        graph, self.ports, self.naming = self.graph, ports, Naming(self.graph.origins)
        self.first_step, count = dict[Region, int](), 0
        for region in graph.regions:
            self.first_step[region], count = count, count + self.timings[region].length
        self.step = register("step", Range.below(count))
        self.done = register("done", BIT)
        self.rams: dict[Memory, _RamPorts] = {}
        self.turns: dict[int, dict[int, Expr]] = {}  # for each multiplier, the product of each step
        self.units = self._declare_multipliers()
        self.datapaths: dict[int, tuple[Datapath, int]] = {}
        self.wiring: list[Process] = []
        steps = [block for region in graph.regions for block in self._steps(region)]
        body: Block = []
        for number, block in reversed(list(enumerate(steps))):
            body = [If(self._in_step(number), block, body)] if body else block
        reset: Block = [Drive(net, ops.const(net.init)) for net in (self.step, *graph.states)]
        rams = self.rams.values()
        body = [
            *(s for ram in rams for s in ram.defaults()),
            *body,
            *(s for ram in rams for s in ram.accesses()),
        ]
        machine = ports.clocked("machine", [*body, If(ops.read(ports.rst), reset)])
        processes = [machine, *map(self._multiplier, self.turns), *self.wiring]
        per_pass = longest_call(graph, self.timings, 1) + sum(
            (r.passes or 1) * t.length for r, t in self.timings.items()
        )
        interval = None if self.latency is None else self.latency + 1
        return Circuit(processes, self.latency, interval, len(self.turns) or self.products, per_pass)

    def _in_step(self, number: int) -> Expr:
        return ops.eq(ops.read(self.step), ops.const(number))

    def _declare_multipliers(self) -> dict[int, Net]:
        for region, timing in self.timings.items():
            for (cycle, unit), node in timing.products.items():
                self.turns.setdefault(unit, {})[self.first_step[region] + cycle] = node
        return {
            u: register(f"multiplier{u + 1}", span(list(turns.values()))) for u, turns in self.turns.items()
        }

    def _multiplier(self, unit: int) -> Process:
        sides: list[dict[int, Expr]] = [{}, {}]
        for step, node in self.turns[unit].items():
            datapath, cycle = self.datapaths[step]
            for side, operand in zip(
                sides, sorted(node.args, key=lambda arg: -arg.range.signed_bits), strict=True
            ):
                side[step] = datapath.at(operand, cycle)
        product = ops.mul(*(choose(ops.read(self.step), side, self.naming) for side in sides))
        net = self.units[unit]
        return Process(f"{net.name}_logic", [Drive(net, ops.assume(product, net.range))], self.ports.location)

    def _steps(self, region: Region) -> list[Block]:
        timing, first = self.timings[region], self.first_step[region]
        datapath = Datapath(timing.timetable, self.naming, hold=None)
        self.datapaths |= {first + cycle: (datapath, cycle) for cycle in range(timing.length)}
        for (_, unit), node in timing.products.items():
            datapath.sources[node] = partial(ops.assume, ops.read(self.units[unit]), node.range)
        if region is self.graph.entry:
            for net, value in self.ports.arguments.items():
                self._hold(datapath, net, value, 0)
        for access in (access for access in region.accesses if access in timing.cycle_of):
            cycle, ram = (
                timing.cycle_of[access],
                self.rams.setdefault(access.memory, _RamPorts(access.memory)),
            )
            datapath.build([access.index])
            index, block = datapath.at(access.index, cycle), datapath.block(cycle)
            if not isinstance(access, Load):
                datapath.build([access.value, access.when])
                value, when = datapath.at(access.value, cycle), datapath.at(access.when, cycle)
                block += [Assign(ram.writes, when), Assign(ram.write_at, index), Assign(ram.data, value)]
            elif is_block_ram(access.memory):
                block += [Assign(ram.reads, ops.ONE), Assign(ram.read_at, index)]
                self._hold(datapath, access.word, ops.read(ram.word), cycle + 1)
            else:
                word = Var(f"{access.word.name}_now", access.word.range)
                block.append(Assign(word, ops.load(access.memory, index)))
                self._hold(datapath, access.word, ops.read(word), cycle)
        for node in timing.products.values():
            datapath.build([node])
            for operand in node.args:
                datapath.at(operand, timing.timetable[node].cycle)
        leavings = [
            (timing.cycle_of[leaving], *self._exit(leaving, datapath, timing)) for leaving in region.exits
        ]
        blocks = []
        for cycle in range(timing.length):
            onward: Block = (
                [Drive(self.step, ops.const(first + cycle + 1))] if cycle + 1 < timing.length else []
            )
            for _, when, moves in reversed([entry for entry in leavings if entry[0] == cycle]):
                onward = (
                    [If(when, moves, onward)]
                    if onward and not when.is_const
                    else moves
                    if when is not ops.ZERO
                    else onward
                )
            blocks.append(without_copies(datapath.block(cycle) + onward))
        if region is self.graph.entry:
            blocks[0] = [If(ops.read(self.ports.s_valid), blocks[0])]
            self.wiring.append(
                Process("accept", [Drive(self.ports.s_ready, self._in_step(first))], self.ports.location)
            )
        return blocks

    @staticmethod
    def _hold(datapath: Datapath, net: Net, value: Expr, cycle: int) -> None:
        """The value appears in this cycle, and is in its own register from the next."""
        datapath.sources[ops.read(net)] = lambda: value
        datapath.homes[ops.read(net)] = (net, cycle + 1)
        datapath.block(cycle).append(Drive(net, value))
        datapath.build([ops.read(net)])

    def _exit(self, leaving: Exit, datapath: Datapath, timing: RegionTiming) -> tuple[Expr, Block]:
        cycle, ports, locations = timing.cycle_of[leaving], self.ports, self.graph.origins.locations
        datapath.build([leaving.when, *leaving.moves.values()])
        moves: Block = [
            Drive(net, datapath.at(v, cycle), locations.get(v)) for net, v in leaving.moves.items()
        ]
        moves.append(Drive(self.step, ops.const(self.first_step[leaving.target or self.graph.entry])))
        if leaving.target is not None:
            return datapath.at(leaving.when, cycle), moves
        datapath.build(self.graph.outputs)
        *values, emits = (datapath.at(value, cycle) for value in self.graph.outputs)
        here = self._in_step(self.first_step[timing.region] + cycle)
        done = Drive(self.done, ops.and_(here, datapath.without_variables(leaving.when, cycle)))
        offer = Drive(ports.m_valid, ops.and_(ops.read(self.done), emits))
        self.wiring += [Process("finish", [done], ports.location), Process("offer", [offer], ports.location)]
        self.wiring.append(ports.results(values, ops.read(ports.last)))
        return datapath.at(leaving.when, cycle), [
            If(ops.or_(ops.read(ports.m_ready), ops.not_(emits)), moves)
        ]
