"""The signals that must not come a delta cycle later than they do in Python.

In VHDL an output that is a register, or is read again, leaves its entity through a copy. That is harmless
while all clocks and asynchronous resets come from outside.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from hls.compiler.ir.netlist import Memory, Module, Net

Signal = Net | Memory


def delta_sensitive(module: Module) -> set[Signal]:
    """What makes a clock or an asynchronous reset, and the data that enters such a clock's domain."""
    inputs = {port.net for port in module.ports if not port.output}
    edges = [edge.net for process in module.processes for edge in (process.clock, process.reset) if edge]
    for code in module.black_boxes:
        edges += [*code.clocks, *(edge.net for edge in code.resets)]
    made = {net for net in edges if net not in inputs}
    if not made:
        return set()
    sources: dict[Signal, list[Signal]] = defaultdict(list)
    sinks: dict[Signal, list[Signal]] = defaultdict(list)
    sampled: dict[Net, list[Signal]] = defaultdict(list)
    registers: dict[Signal, Net] = {}
    for process in module.processes:
        reads, drives = process.reads, process.drives
        if process.clock:
            sampled[process.clock.net] += reads
            registers |= dict.fromkeys(drives, process.clock.net)
            continue
        for target in drives:
            sources[target] += reads
        for source in reads:
            sinks[source] += drives
    for code in module.black_boxes:
        for clock in code.clocks:
            sampled[clock] += [piece for piece in code.pieces if not isinstance(piece, str)]
    found = _reached(made, sources)
    for clock in made & sampled.keys():
        cone = _reached(sampled[clock], sources)
        foreign = [s for s in cone if s not in sources and registers.get(s) is not clock]
        found |= cone & _reached(foreign, sinks)
    return found


def _reached(starts: Iterable[Signal], steps: Mapping[Signal, list[Signal]]) -> set[Signal]:
    found = set(starts)
    stack = list(found)
    while stack:
        new = set(steps.get(stack.pop(), ())) - found
        found |= new
        stack += new
    return found
