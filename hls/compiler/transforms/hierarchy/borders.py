"""Which blocks become modules. Each of the others is written in its parent."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.netlist import BlockInstance, Drive, If, Memory, Module, Net, Process, operands
from hls.compiler.transforms.drivers import writers_of
from hls.compiler.transforms.hierarchy.deltas import delta_sensitive

LEAST_WEIGHT = 4  # a counter with a reset: two assignments, a test and a sum
ONLY_WIRES = (Op.CONST, Op.READ, Op.COUNTER, Op.BITS, Op.FIELD, Op.CONCAT, Op.ASSUME)


def lineage(block: BlockInstance) -> list[BlockInstance]:
    """From the top down to the block."""
    line = [block]
    while line[-1].parent:
        line.append(line[-1].parent)
    return line[::-1]


def common_ancestor(blocks: Iterable[BlockInstance]) -> BlockInstance:
    levels = zip(*map(lineage, blocks), strict=False)
    return [level[0] for level in levels if len(set(level)) == 1][-1]


class Borders:
    def __init__(self, module: Module, top: BlockInstance) -> None:
        self.top = top
        self.places = _places(module, top)
        owners = [*self.places.values(), *(code.owner or top for code in module.black_boxes)]
        self.blocks = list(dict.fromkeys(block for owner in (top, *owners) for block in lineage(owner)))
        self.sensitive = delta_sensitive(module)
        self._merged: set[BlockInstance] = set()
        for code in module.black_boxes:  # its text may name the top's ports outright
            self._merged.update(lineage(code.owner or top)[1:])
        self.array_homes = self._gather_arrays(module)
        self._gather_sensitive_nets(module)
        self._merge_tiny_blocks()
        self.hosts = {top: top}  # the module that each block is written in
        for block in self.blocks:
            if block.parent:
                self.hosts[block] = self.hosts[block.parent] if block in self._merged else block

    def _merge(self, blocks: Iterable[BlockInstance], into: BlockInstance) -> None:
        depth = len(lineage(into))
        self._merged.update(each for block in blocks for each in lineage(block)[depth:])

    def _gather_arrays(self, module: Module) -> dict[Memory, BlockInstance]:
        """An array is no port, so what indexes it moves up to one block. A fixed word can cross as a net."""
        users: dict[Memory, list[Process]] = defaultdict(list)
        bound: dict[Memory, list[Process]] = defaultdict(list)
        whole = self.sensitive | {target for target, found in writers_of(module).items() if found[1:]}
        for process in self.places:
            roots = (root for step in process.statements for root in operands(step))
            loads = [expr for expr in walk(roots) if expr.op is Op.LOAD]
            indexed = [e.detail for e in loads if not e.args[0].is_const or e.detail in whole]
            indexed += [target for target in process.drives if isinstance(target, Memory)]
            for array in dict.fromkeys(indexed):
                bound[array].append(process)
            for array in dict.fromkeys([*indexed, *(expr.detail for expr in loads)]):
                users[array].append(process)
        in_top = set(used_by_top(module))

        def home_of(array: Memory) -> BlockInstance:
            places = {self.places[process] for process in bound.get(array) or users[array]}
            return self.top if array in in_top else common_ancestor(places)

        before = None
        while before != self.places:  # a process takes its other arrays along
            before = dict(self.places)
            for array, processes in bound.items():
                self.places |= dict.fromkeys(processes, home_of(array))
        return {array: home_of(array) for array in users}

    def _gather_sensitive_nets(self, module: Module) -> None:
        """Such a net may enter a module, which takes no delta cycle, but not leave one."""
        users = _users(module, self.places, self.top)
        for process, place in self.places.items():
            for target in self.sensitive.intersection(process.drives):
                self._merge([place], common_ancestor(users[target]))

    def _merge_tiny_blocks(self) -> None:
        weights = dict.fromkeys(self.blocks, 0)
        for process, place in self.places.items():
            weights[place] += sum(_weights(process)) if process.reads else 0
        for block in reversed(self.blocks):
            if block.parent:
                if weights[block] < LEAST_WEIGHT:
                    self._merged.add(block)
                weights[block.parent] += weights[block] if block in self._merged else LEAST_WEIGHT // 2


def _weights(process: Process) -> Iterator[int]:
    steps = list(process.statements)
    for step in steps:
        if isinstance(step, Drive) and process.clock:
            yield LEAST_WEIGHT if isinstance(step.target, Memory) else 1
        elif isinstance(step, If):
            yield 1
    yield bool(process.reset)
    for expr in walk(root for step in steps for root in operands(step)):
        if expr.op not in ONLY_WIRES:
            yield LEAST_WEIGHT if expr.op in (Op.TABLE, Op.MUL) else 1


def _users(
    module: Module, places: dict[Process, BlockInstance], top: BlockInstance
) -> dict[Net | Memory, set[BlockInstance]]:
    users = defaultdict(set)
    for process, place in places.items():
        for signal in (*process.reads, *process.drives):
            users[signal].add(place)
    for signal in used_by_top(module):
        users[signal].add(top)
    return users


def used_by_top(module: Module) -> Collection[Net | Memory]:
    named = [piece for code in module.black_boxes for piece in code.pieces if not isinstance(piece, str)]
    return [*(port.net for port in module.ports), *named]


def _places(module: Module, top: BlockInstance) -> dict[Process, BlockInstance]:
    """Wiring that no block wrote goes between the blocks that it joins."""
    places = {process: process.owner for process in module.processes if process.owner}
    if len(places) < len(module.processes):
        users = _users(module, places, top)
        for process in (process for process in module.processes if not process.owner):
            joined = {block for signal in (*process.reads, *process.drives) for block in users[signal]}
            places[process] = common_ancestor(joined or [top])
    return {process: places[process] for process in module.processes}
