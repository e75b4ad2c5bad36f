"""The circuit of one region: its datapath and its control, joined to the ports and the RAMs."""

from functools import partial

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Block, Drive, If, Net, Process
from hls.compiler.ir.program import Access, Carried
from hls.compiler.rtlgen.control import Control
from hls.compiler.rtlgen.datapath import Datapath, Wires, without_copies
from hls.compiler.rtlgen.interface import Interface
from hls.compiler.rtlgen.naming import Naming
from hls.compiler.rtlgen.units import DividerCircuit, MultiplierCircuit
from hls.compiler.schedule.schedule import Schedule
from hls.compiler.schedule.units import Unit


class RegionCircuit:
    def __init__(
        self, schedule: Schedule, control: Control, naming: Naming, wires: Wires, aliases: dict[Net, Net]
    ) -> None:
        self.schedule, self.region, self.control, self.wires = schedule, schedule.region, control, wires
        hold = schedule.interval if self.region.loop else None
        self.datapath = datapath = Datapath(schedule.times, naming, wires, hold, schedule.steady)
        datapath.aliases = self._aliases = aliases
        self._stopped: set[Net] = set()  # carried nets that keep their value in the last iteration
        for each in self.region.carried:
            self._declare(each)
        for each in self.region.carried:
            if each.initial and each.next.core.args and each.net not in self._stopped:
                datapath.held_in[each.next] = each.net, schedule.written[each.net]
        units = schedule.units
        self.units: dict[Unit, MultiplierCircuit | DividerCircuit] = {}
        for n, multiplier in enumerate(units.multipliers, 1):
            self.units[multiplier] = MultiplierCircuit(multiplier, f"multiplier{n}", control)
        for n, divider in enumerate(units.dividers, 1):
            self.units[divider] = DividerCircuit(divider, f"divider{n}", control, datapath)
        for node in units.results:
            datapath.sources[node] = partial(self._from_unit, node)

    def _from_unit(self, node: Expr, as_wire: bool) -> Expr:
        return self.units[self.schedule.units.results[node]].result(node)

    def _declare(self, each: Carried) -> None:
        """A final net shares the carried one's register, unless an unwanted iteration would overwrite it."""
        schedule, written = self.schedule, self.schedule.written
        if each.initial:
            # One that lags is read once, so that the whole iteration sees one value.
            self.datapath.carried[ops.read(each.net)] = 0 if each.lags else written[each.net]
            if each.net in schedule.bypassed:
                key = (ops.read(each.net), written[each.net] - schedule.interval)
                self.datapath.bypasses[key] = partial(self._bypass, each)
            if each.final and written[each.final] <= written[each.net]:
                self._aliases[each.final] = each.net
        elif each.final and each.next.core.op is Op.READ:
            source = next(
                (c for c in self.region.carried if c.net is each.next.core.detail and c.initial), None
            )
            if (
                source
                and not source.final
                and source.net not in schedule.bypassed
                and written[source.net] >= schedule.decided
            ):
                self._stopped.add(source.net)
                self._aliases[each.final] = source.net

    def _bypass(self, each: Carried) -> Expr:
        cycle = self.schedule.written[each.net]
        value = ops.mux(self.control.valid(cycle), self.datapath.wire(each.next, cycle), ops.read(each.net))
        return self.wires.of(f"{each.net.name}_now", value)

    def operand(self, step: Access, value: Expr) -> Expr:
        return self.datapath.wire(value, self.schedule.cycles[step])

    def issues(self, step: Access) -> Expr:
        """Whether an iteration is at this step, and its predicate holds."""
        return ops.and_(self.control.active(self.schedule.cycles[step]), self.operand(step, step.when))

    def ends(self, cycle: int) -> Expr:
        """Whether the last iteration leaves this cycle."""
        return ops.and_(self.control.fires(cycle), ops.not_(self.datapath.wire(self.region.again, cycle)))

    def unit_processes(self, ports: Interface) -> list[Process]:
        bodies = {unit.name: unit.statements(self.datapath) for unit in self.units.values()}
        return [
            ports.clocked(self.control.name(name), [If(self.control.advance, body)])
            for name, body in bodies.items()
        ]

    def stages(self, ports: Interface, elsewhere: set[Net]) -> list[Process]:
        """A process for each cycle. The nets that other regions write `elsewhere` too are left out."""
        region, schedule, datapath = self.region, self.schedule, self.datapath
        writes: dict[int, Block] = {}

        def write(net: Net, value: Expr, cycle: int, condition: Expr = ops.ONE) -> None:
            drive = Drive(net, datapath.at(value, cycle), datapath.naming.origins.locations.get(value))
            gated = datapath.at(condition, cycle)
            writes.setdefault(cycle, []).append(drive if gated is ops.ONE else If(gated, [drive]))

        for each in region.carried:
            if each.initial:
                write(
                    each.net,
                    each.next,
                    schedule.written[each.net],
                    region.again if each.net in self._stopped else ops.ONE,
                )
            if each.final and each.final not in self._aliases:
                write(each.final, each.next, schedule.written[each.final])
        for net, value in region.kept.items():
            if net not in elsewhere:
                write(net, value, schedule.written[net])
        for net, value in region.moves.items():
            write(net, value, schedule.end)
        datapath.finish()
        stages = []
        for cycle in sorted({*datapath.cycles, *writes}):
            block = [
                *datapath.block(cycle),
                *([If(self.control.valid(cycle), writes[cycle])] if cycle in writes else []),
            ]
            name = self.control.name(f"stage_{cycle}")
            stages.append(
                ports.clocked(
                    name,
                    [If(self.control.moving(cycle), without_copies(block))],
                    region.loop.location if region.loop else None,
                )
            )
        return stages
