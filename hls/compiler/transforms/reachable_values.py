"""The values that a small signal can take, such as the three states of a counter of two bits."""

from collections.abc import Iterable, Iterator

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.facts import Facts
from hls.compiler.ir.netlist import Assign, Block, Drive, Module, Net, Process, Var, flatten
from hls.compiler.ir.rewrite import rewrite
from hls.compiler.transforms.dead_code import remove_dead_code
from hls.compiler.transforms.drivers import writers_of

MOST_VALUES = 256


class ReachableValues:
    """It may count a value that never comes, and misses none that does."""

    def __init__(self, module: Module) -> None:
        self.writers = writers_of(module)
        self._steps: dict[tuple[Net, int], set[int | Net]] = {}
        self._blocks: dict[Net, Block | None] = {}

    def facts_about(self, signals: Iterable[object]) -> Facts:
        facts = Facts()
        for net in (signal for signal in signals if isinstance(signal, Net) and self._block(signal)):
            for never in sorted(set(_all(ops.read(net))) - self._values(net)):
                facts = facts.given(ops.ne(ops.read(net), ops.const(never)), True) or facts
        return facts

    def _values(self, net: Net) -> set[int]:
        found, grown = {net: {net.init}}, True
        while grown:
            before = sum(map(len, found.values()))
            for each, values in list(found.items()):
                for given in {given for value in values for given in self._after(each, value)}:
                    copied = found.setdefault(given, {given.init}) if isinstance(given, Net) else {given}
                    values.update([value for value in copied if value in each.range])
            grown = sum(map(len, found.values())) > before
        return found[net]

    def _block(self, net: Net) -> Block | None:
        """What assigns the net, if one process does."""
        if net not in self._blocks:
            processes = [writer for writer in self.writers.get(net, ()) if isinstance(writer, Process)]
            self._blocks[net] = None
            if len(processes) == 1 and net.range.size <= MOST_VALUES:
                whole = processes[0].on_reset + processes[0].body
                self._blocks[net] = remove_dead_code(whole, lambda drive: drive.target is net)
        return self._blocks[net]

    def _after(self, net: Net, value: int) -> set[int | Net]:
        """The values that the net can be given while it has this one, and the nets that it can copy."""
        if (net, value) not in self._steps:
            steps = list(
                flatten(rewrite(self._block(net) or [], lambda e: e, {ops.read(net): ops.const(value)}))
            )
            drives = [step for step in steps if isinstance(step, Drive)]
            if not self._block(net) or any(drive.offset for drive in drives):
                self._steps[net, value] = set(_all(ops.read(net)))
            else:
                assigned = [step for step in steps if isinstance(step, Assign)]
                self._steps[net, value] = set(_choices([drive.value for drive in drives], assigned))
        return self._steps[net, value]


def _all(expr: Expr) -> range:
    return range(expr.range.lo, expr.range.hi + 1)


def _choices(values: list[Expr], assigned: list[Assign]) -> Iterator[int | Net]:
    seen = set(values)
    for value in values:  # which grows
        core, more = value.core, list[Expr]()
        if core.range.size > MOST_VALUES:
            yield from _all(value)
        elif core.op is Op.MUX:
            more = list(core.args[1:])
        elif core.op is Op.READ and isinstance(core.detail, Var):
            more = [step.value for step in assigned if step.var is core.detail]
        elif core.op is Op.READ:
            yield core.detail
        else:
            yield from _all(value)
        values += [expr for expr in more if expr not in seen]
        seen.update(more)
