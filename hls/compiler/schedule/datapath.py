"""From a timetable to statements: a variable for each operation, and registers where a value must wait."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable

from hls.compiler.frontend.kernels.graph import Origins
from hls.compiler.frontend.kernels.predicates import register
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Assign, Block, Drive, Net, Table, Var, flatten, operands
from hls.compiler.schedule import delays
from hls.compiler.schedule.timetable import Timetable

OPERATORS = {
    Op.ADD: "add",
    Op.SUB: "subtract",
    Op.MUL: "multiply",
    Op.SUM_OF_PRODUCTS: "multiply-accumulate",
    Op.DIV: "divide",
    Op.MOD: "modulo",
    Op.MUX: "select",
    Op.TABLE: "table",
    Op.SHL: "shift",
    Op.SHR: "shift",
    **dict.fromkeys((Op.LT, Op.LE, Op.EQ, Op.NE), "compare"),
    **dict.fromkeys((Op.AND, Op.OR, Op.XOR, Op.NOT), "logic"),
}
NOUNS = {"add": "sum", "subtract": "difference", "multiply": "product", "select": "choice", "compare": "test"}


class Naming:
    """Shared by all the datapaths of one circuit."""

    def __init__(self, origins: Origins) -> None:
        self.origins = origins
        self._counts: Counter[str] = Counter()
        self._names: dict[Expr, str] = {}
        self._tables: dict[tuple[Table, int], Table] = {}

    def __call__(self, node: Expr) -> str:
        if node not in self._names:
            operator = OPERATORS.get(node.op, "value")
            stem = (
                node.detail.name
                if node.op is Op.READ
                else self.origins.names.get(node) or NOUNS.get(operator, operator)
            )
            self._counts[stem] += node.op is not Op.READ
            self._names[node] = stem if node.op is Op.READ else f"{stem}_{self._counts[stem]}"
        return self._names[node]

    def look_up(self, table: Table, index: Expr) -> Expr:
        """An entry for every value of the index's bits, since one that is not used may be anything."""
        size = 1 << index.range.bits
        padded = (*table.values, *[table.values[-1]] * size)[:size]
        return ops.table(self._tables.setdefault((table, size), Table(table.name, padded)), index)


class Datapath:
    """A register holds its value for `hold` cycles, or with None until it is next written."""

    def __init__(self, timetable: Timetable, naming: Naming, hold: int | None) -> None:
        self.timetable, self.naming, self.hold = timetable, naming, hold
        self.cycles: dict[int, Block] = {}  # what is done in each
        self.sources: dict[Expr, Callable[[], Expr]] = {}  # values that come from ports, units and RAMs
        self.homes: dict[Expr, tuple[Net, int]] = {}  # values in a given register, and from which cycle
        self._local: dict[Expr, Expr] = {}
        self._chains: dict[Expr, list[Net]] = {}
        self._wired: dict[tuple[Expr, int], Expr] = {}

    def block(self, cycle: int) -> Block:
        return self.cycles.setdefault(cycle, [])

    def build(self, roots: Iterable[Expr]) -> None:
        for node in walk(roots, skip=self._local.__contains__):
            if node in self.sources:
                self._local[node] = self.sources[node]()
            elif node.args and not delays.is_wiring(node):
                cycle = self.timetable[node].cycle
                self._local[node] = self._variable(node, cycle, self._operation(node, cycle, self.at))

    def _operation(self, node: Expr, cycle: int, at: Callable[[Expr, int], Expr]) -> Expr:
        args = [at(arg, cycle) for arg in node.args]
        if node.op is Op.TABLE:
            return ops.assume(
                self.naming.look_up(node.detail, ops.assume(args[0], node.args[0].range)), node.range
            )
        return ops.rebuild(node, args)

    def _variable(self, node: Expr, cycle: int, value: Expr) -> Expr:
        var = Var(self.naming(node), node.range)
        self.block(cycle).append(Assign(var, value, self.naming.origins.locations.get(node)))
        return ops.read(var)

    def at(self, node: Expr, cycle: int) -> Expr:
        """The value, as the logic of that cycle sees it."""
        if delays.is_wiring(node):
            if (node, cycle) not in self._wired:
                self._wired[node, cycle] = self._operation(node, cycle, self.at)
            return self._wired[node, cycle]
        if node not in self._local and node not in self.homes:
            return node
        born = self.homes[node][1] - 1 if node in self.homes else self.timetable[node].cycle
        if cycle == born:
            return self._local[node]
        chain = self._chains.setdefault(node, [self.homes[node][0]] if node in self.homes else [])
        wanted = (cycle - born - 1) // self.hold if self.hold else 0
        while len(chain) <= wanted:
            written = born + len(chain) * (self.hold or 0)
            value = ops.read(chain[-1]) if chain else self._local[node]
            chain.append(
                register(f"{self.naming(node)}_{f's{written + 1}' if self.hold else 'held'}", node.range)
            )
            self.block(written).append(Drive(chain[-1], value, self.naming.origins.locations.get(node)))
        return ops.read(chain[wanted])

    def without_variables(self, node: Expr, cycle: int) -> Expr:
        """The same value as one expression, for use in another process."""
        computed_now = node.args and node not in self.sources and self.timetable[node].cycle == cycle
        if computed_now or delays.is_wiring(node):
            return self._operation(node, cycle, self.without_variables)
        return self.at(node, cycle)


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
