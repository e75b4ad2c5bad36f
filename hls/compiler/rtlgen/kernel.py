"""Joins the circuits of a kernel's regions, RAMs and streams into one module's processes."""

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Block, Drive, If, Net, Process
from hls.compiler.ir.program import Program, register
from hls.compiler.rtlgen.control import Control, any_of
from hls.compiler.rtlgen.datapath import Wires
from hls.compiler.rtlgen.interface import Interface
from hls.compiler.rtlgen.naming import Naming
from hls.compiler.rtlgen.rams import circuit_of
from hls.compiler.rtlgen.region import RegionCircuit
from hls.compiler.rtlgen.streams import StreamCircuit
from hls.compiler.schedule.regions import regions_in
from hls.compiler.schedule.timing import Schedules
from hls.lang.numbers import BIT


def kernel_processes(program: Program, schedules: Schedules, ports: Interface) -> list[Process]:
    return _KernelCircuit(program, schedules, ports).processes()


class _KernelCircuit:
    def __init__(self, program: Program, schedules: Schedules, ports: Interface) -> None:
        self.program, self.regions, self.ports = program, schedules.regions, ports
        self.wires, self.aliases, naming = Wires(ports.location), dict[Net, Net](), Naming(program.origins)
        self.first, alone = next(regions_in([self.regions.calls])), len(schedules.of) == 1
        self.circuits = {
            region: RegionCircuit(
                schedule, Control(schedule, alone, region is self.first), naming, self.wires, self.aliases
            )
            for region, schedule in schedules.of.items()
        }
        self.carried = {each.net: each for loop, _ in schedules.loops for each in loop.carried}

    def processes(self) -> list[Process]:
        ports, circuits = self.ports, list(self.circuits.values())
        for circuit in circuits:
            kept = circuit.region.kept.items()
            circuit.datapath.kept = {value: net for net, value in kept if net not in self.carried}
        streams = StreamCircuit(circuits, ports, self.wires)
        rams = [circuit_of(array, circuits, self.wires) for array in self.program.arrays]
        shared = [*streams.processes(), *(process for ram in rams for process in ram.processes(ports))]
        shared += [process for circuit in circuits for process in circuit.unit_processes(ports)]
        ends = {circuit: self._ends(circuit) for circuit in circuits}
        starts = [start for circuit in circuits for start in self._starts(circuit, ends[circuit][1])]
        initial = [write for circuit in circuits for write in self._initial_values(circuit)]
        stages = [stage for circuit in circuits for stage in circuit.stages(ports, set(self.carried))]
        resets = [(each.net, ports.reset([each.net])) for each in self.regions.states]
        stages += self._add_to_writers(stages, [*initial, *resets])
        control = [step for circuit in circuits for step in circuit.control.statements(*ends[circuit])]
        control += [*starts, ports.reset([net for circuit in circuits for net in circuit.control.registers])]
        control += self._refill([ram.writes for ram in rams if ram.array.initial is not None])
        return [*self.wires.processes, ports.clocked("control", control), *stages, *shared]

    def _ends(self, circuit: RegionCircuit) -> tuple[Expr, Expr]:
        schedule, control = circuit.schedule, circuit.control
        done = self.wires.of(control.name("done"), circuit.ends(schedule.end))
        return done if schedule.decided == schedule.end else circuit.ends(schedule.decided), done

    def _starts(self, circuit: RegionCircuit, done: Expr) -> Block:
        choice: Block = []
        for condition, target in reversed(circuit.region.exits):
            run = self.circuits[target].control.run
            assert run
            start: Block = [Drive(run, ops.ONE)]
            choice = (
                [If(circuit.datapath.wire(condition, circuit.schedule.end), start, choice)]
                if choice
                else start
            )
        return [If(done, choice)] if choice else []

    def _initial_values(self, circuit: RegionCircuit) -> list[tuple[Net, If]]:
        """Those of the loop that follows. A final net of its own has one too, in case the loop is skipped."""
        writes = []
        for net, value in circuit.region.kept.items():
            if each := self.carried.get(net):
                cycle = circuit.schedule.written[net]
                own_final = each.final and each.final not in self.aliases and each.final in self._finals
                for target in (net, *([each.final] if own_final and each.final else [])):
                    drive = Drive(target, circuit.datapath.wire(value, cycle))
                    writes.append((target, If(circuit.control.fires(cycle), [drive])))
        return writes

    @property
    def _finals(self) -> set[Net | None]:
        return {each.final for circuit in self.circuits.values() for each in circuit.region.carried}

    def _add_to_writers(self, stages: list[Process], writes: list[tuple[Net, If]]) -> list[Process]:
        """A register has one process, so a write from elsewhere comes last in that of its stage."""
        others = self.ports.clocked("registers", [])
        writer = {net: stage for stage in stages for net in stage.drives}
        for net, write in writes:
            body = writer.get(net, others).body
            if (
                body
                and isinstance(before := body[-1], If)
                and before.condition is write.condition
                and len(body) > 1
            ):
                before.then += write.then
            else:
                body.append(write)
        return [others]

    def _refill(self, writes: list[Expr]) -> Block:
        """A State in RAM is right at power-up, so a reset fills it only once it has been written."""
        if not self.regions.setup:
            return []
        used = register("states_written", BIT)
        dirty = ops.or_(ops.read(used), any_of(writes))
        filling, calling = (self.circuits[region].control.run for region in (self.regions.setup, self.first))
        assert filling and calling
        after_reset: Block = [Drive(filling, dirty), Drive(calling, ops.not_(dirty))]
        return [Drive(used, dirty), If(ops.read(self.ports.rst), after_reset)]
