"""The longest path through netlists that are joined by wires."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from hls.backend.estimate.delays import CAPTURE, LAUNCH, Library, Point, arcs
from hls.backend.estimate.netlist import Cell, Netlist

Wiring = Mapping[str, str]  # the wire of the top that each port of a netlist is on


@dataclass(frozen=True)
class Hop:
    """A cell on the path, or with no cell, a port."""

    arrival_ps: int
    module: int
    cell: Cell | None
    net: int | None  # the one that it drives


@dataclass
class Timing:
    path: list[Hop] = field(default_factory=list)
    ending_in: dict[int, int] = field(default_factory=dict)  # the longest delay, by module
    untimed: set[str] = field(default_factory=set)  # cell types
    has_loop: bool = False

    @property
    def delay_ns(self) -> float:
        return self.path[-1].arrival_ps / 1000 if self.path else 0.0


class _Graph:
    """Nodes are LAUNCH, (module, CAPTURE), (module, net), the top's wires, and points inside cells."""

    def __init__(self) -> None:
        self.edges: dict[Hashable, list[tuple[Hashable, int, int, Cell | None]]] = defaultdict(list)
        self.waiting: Counter[Hashable] = Counter()

    def add(self, source: Hashable, target: Hashable, delay: int, module: int, cell: Cell | None) -> None:
        if source is not None and target is not None:
            self.edges[source].append((target, delay, module, cell))
            self.waiting[target] += 1

    def add_cells(self, module: int, netlist: Netlist, library: Library, untimed: set[str]) -> None:
        for number, cell in enumerate(netlist.cells):
            found = arcs(cell, library)
            if found is None:
                untimed.add(cell.type)
                found = []
                for bit in (bit for bits in cell.outputs.values() for bit in bits):
                    self.add(LAUNCH, _node(module, number, bit), 0, module, cell)
            for source, target, delay in found:
                self.add(_node(module, number, source), _node(module, number, target), delay, module, cell)

    def add_ports(self, module: int, netlist: Netlist, wiring: Wiring, links: set[str]) -> None:
        for port, bits in netlist.inputs.items():
            for at, bit in enumerate(bits):
                source = (wiring[port], at) if wiring.get(port) in links else LAUNCH
                self.add(source, _node(module, 0, bit), 0, module, None)
        for port, bits in netlist.outputs.items():
            for at, bit in enumerate(bits):
                target = (wiring[port], at) if wiring.get(port) in links else (module, CAPTURE)
                self.add(_node(module, 0, bit), target, 0, module, None)


def _node(module: int, cell: int, point: Point) -> Hashable:
    """None for a constant."""
    if isinstance(point, tuple):
        return module, cell, point
    if point == LAUNCH:
        return LAUNCH
    return (module, point) if isinstance(point, int) or point == CAPTURE else None


def time_netlists(modules: Sequence[tuple[Netlist, Wiring]], library: Library) -> Timing:
    """Paths run from a register or an input of the top to a register or an output of the top."""
    timing, graph = Timing(), _Graph()
    driven = {wiring.get(port) for netlist, wiring in modules for port in netlist.outputs}
    links = {
        wire for netlist, wiring in modules for port in netlist.inputs if (wire := wiring.get(port))
    } & driven
    for module, (netlist, wiring) in enumerate(modules):
        graph.add_cells(module, netlist, library, timing.untimed)
        graph.add_ports(module, netlist, wiring, links)

    arrival: dict[Hashable, int] = {LAUNCH: 0}
    came_by: dict[Hashable, tuple[Hashable, int, Cell | None]] = {}
    ready = [node for node in graph.edges if not graph.waiting[node]]
    while ready:
        node = ready.pop()
        for target, delay, module, cell in graph.edges.pop(node, ()):
            if node in arrival and arrival[node] + delay > arrival.get(target, -1):
                arrival[target], came_by[target] = arrival[node] + delay, (node, module, cell)
            graph.waiting[target] -= 1
            if not graph.waiting[target]:
                ready.append(target)
    timing.has_loop = bool(graph.edges)
    timing.ending_in = {m: arrival[m, CAPTURE] for m in range(len(modules)) if (m, CAPTURE) in arrival}
    if timing.ending_in:
        node = (max(timing.ending_in, key=timing.ending_in.__getitem__), CAPTURE)
        while node in came_by:
            source, module, cell = came_by[node]
            net = _net(node) if cell or _net(node) is not None else _net(source)
            timing.path.insert(0, Hop(arrival[node], module, cell, net))
            node = source
    return timing


def _net(node: Hashable) -> int | None:
    match node:
        case (int(), int(net)):
            return net
    return None
