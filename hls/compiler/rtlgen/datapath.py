"""From times to statements: a variable for each operation, and registers where a value waits."""

import dataclasses
from collections import Counter, deque
from collections.abc import Callable, Container, Mapping

from hls.compiler import delays
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Assign, Block, Drive, Net, Process, Var, flatten, operands
from hls.compiler.ir.program import register
from hls.compiler.rtlgen.naming import Naming
from hls.compiler.schedule.times import Time
from hls.support.errors import Location


class Wires:
    """Combinational signals, for what more than one process needs within a cycle."""

    def __init__(self, location: Location) -> None:
        self.location, self.processes = location, list[Process]()

    def drive(self, net: Net, value: Expr, location: Location | None = None) -> None:
        where = location or self.location
        self.processes.append(Process(f"{net.name}_logic", [Drive(net, value, location)], where))

    def of(self, name: str, value: Expr, location: Location | None = None) -> Expr:
        if not value.core.args:
            return value
        self.drive(net := register(name, value.range | ops.ZERO.range), value, location)
        return ops.assume(ops.read(net), value.range)


class Datapath:
    """Ask for all values that other processes need before any other, and call `finish` last.

    A register holds its value for `hold` cycles, or with None until it is next written.
    """

    def __init__(
        self,
        times: Mapping[Expr, Time],
        naming: Naming,
        wires: Wires,
        hold: int | None,
        steady: Container[Expr] = (),
    ) -> None:
        self.times, self.naming, self.wires, self.hold, self.steady = times, naming, wires, hold, steady
        self.cycles: dict[int, Block] = {}  # what is done in each
        # Values from ports, units and RAMs, in their first cycle. Each is told whether it is for a wire.
        self.sources: dict[Expr, Callable[[bool], Expr]] = {}
        self.aliases: Mapping[Net, Net] = {}  # nets of other regions that share a register
        self.carried: dict[Expr, int] = {}  # the last cycle in which each one's own register has it
        self.bypasses: dict[tuple[Expr, int], Callable[[], Expr]] = {}
        self.kept: dict[Expr, Net] = {}  # registers that others write, which serve from the next cycle on
        self.held_in: dict[Expr, tuple[Net, int]] = {}  # a carried net that takes each, and in which cycle
        self._made: dict[tuple[Expr, int, bool], Expr] = {}
        self._chains: dict[Expr, list[Net]] = {}
        self._unwritten: deque[tuple[Expr, int, int]] = deque()

    def block(self, cycle: int) -> Block:
        return self.cycles.setdefault(cycle, [])

    def wire(self, node: Expr, cycle: int) -> Expr:
        """The value in that cycle, for any process to read."""
        return self.at(node, cycle, as_wire=True)

    def at(self, node: Expr, cycle: int, as_wire: bool = False) -> Expr:
        """The value, as the logic of that cycle sees it."""
        for key in ((node, cycle, True), (node, cycle, as_wire)):
            if key in self._made:
                return self._made[key]
        made = self._made[node, cycle, as_wire] = self._value(node, cycle, as_wire)
        return made

    def _value(self, node: Expr, cycle: int, as_wire: bool) -> Expr:
        if node in self.held_in and 0 < cycle - self.held_in[node][1] <= (self.hold or 0):
            return ops.assume(ops.read(self.held_in[node][0]), node.range)
        if delays.is_wiring(node):
            return self._operation(node, cycle, as_wire)
        if (node, cycle) in self.bypasses:
            return self._made.setdefault((node, cycle, True), self.bypasses[node, cycle]())
        if node in self.carried:
            return node if cycle <= self.carried[node] else self._delayed(node, self.carried[node], cycle)
        if not node.args and node not in self.sources:
            alias = self.aliases.get(node.detail) if node.op is Op.READ else None
            return ops.assume(ops.read(alias), node.range) if alias else node
        if cycle > (born := self.times[node].cycle):
            return self._delayed(node, born, cycle)
        value = self.sources[node](as_wire) if node in self.sources else self._operation(node, cycle, as_wire)
        if not value.core.args or (node in self.sources and delays.is_wiring(value.core)):
            return value
        location = self.naming.origins.locations.get(node)
        if as_wire:
            return self.wires.of(self.naming(node), value, location)
        var = Var(self.naming(node), node.range)
        self.block(cycle).append(Assign(var, value, location))
        return ops.read(var)

    def _operation(self, node: Expr, cycle: int, as_wire: bool) -> Expr:
        args = [self.at(arg, cycle, as_wire) for arg in node.args]
        if node.op is Op.TABLE:
            return ops.assume(
                self.naming.look_up(node.detail, ops.assume(args[0], node.args[0].range)), node.range
            )
        return ops.rebuild(node, args)

    def _delayed(self, node: Expr, born: int, cycle: int) -> Expr:
        hold = None if node in self.steady else self.hold
        first = [self.kept[node]] if node in self.kept and not hold else []
        if hold and node in self.held_in and self.held_in[node][1] == born:
            first = [self.held_in[node][0]]
        chain = self._chains.setdefault(node, first)
        wanted = (cycle - born - 1) // hold if hold else 0
        while len(chain) <= wanted:
            written = born + len(chain) * (hold or 0)
            self._unwritten.append((node, len(chain), written))
            suffix = f"s{written + 1}" if hold else "held"
            chain.append(register(f"{self.naming(node)}_{suffix}", node.range))
        return ops.assume(ops.read(chain[wanted]), node.range)

    def finish(self) -> None:
        while self._unwritten:
            node, position, cycle = self._unwritten.popleft()
            chain = self._chains[node]
            value = ops.read(chain[position - 1]) if position else self.at(node, cycle)
            self.block(cycle).append(Drive(chain[position], value, self.naming.origins.locations.get(node)))


def without_copies(block: Block) -> Block:
    """A variable that only goes into one register is not needed."""
    uses = Counter(e.detail for step in flatten(block) for e in walk(operands(step)) if e.op is Op.READ)
    values = {step.var: step for step in block if isinstance(step, Assign) and uses[step.var] == 1}
    result, inlined = list(block), set()
    for position, step in enumerate(block):
        if isinstance(step, Drive) and step.value.op is Op.READ and step.value.detail in values:
            assignment = values[step.value.detail]
            result[position] = dataclasses.replace(step, value=assignment.value, location=assignment.location)
            inlined.add(assignment)
    return [step for step in result if step not in inlined]
