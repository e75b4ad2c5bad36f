"""A copy of a clock is the same wire on a chip, but ticks a delta later in Python and in HDL.

So processes are moved to the original, unless Python's result depends on that delta.
"""

import functools

from hls.compiler.ir.expr import Op
from hls.compiler.ir.netlist import Drive, Edge, Module, Net, Process, flatten
from hls.compiler.transforms.clocks import Clocks, Signal
from hls.compiler.transforms.combinational import logic_inputs
from hls.compiler.transforms.constants import fold
from hls.compiler.transforms.split_bits import split_into_bits
from hls.support.errors import HlsError


def merge_clock_copies(module: Module, shadowed: set[Signal]) -> bool:
    """`shadowed` are read through shadow signals, whose deltas are not counted. True if any was merged."""
    copies = {net: source for net, source in _copies(module).items() if source.net not in shadowed}
    moving = [process for process in module.processes if process.clock and process.clock.net in copies]
    # The user's own HDL stays on its copy, so its neighbours must too.
    if not moving or any(net in copies for code in module.black_boxes for net in code.clocks):
        return False
    timing = _Timing(module, copies)
    for process in module.processes:
        if process.clock:
            timing.check(process, process.clock)
    for process in moving:
        assert process.clock
        process.clock = clock = timing.original(process.clock)
        process.body = fold(process.body, {clock.net: int(clock.rising)})
    return True


def unpack_clocks(module: Module, shadowed: set[Signal]) -> None:
    """Logic may pack a clock into a vector, beside its data. Such a vector gets a net for each bit."""
    while vectors := [net for net in _vectors_with_clocks(module) if net not in shadowed]:
        # Every reader sees the bits, since joining them again would count as a delta.
        users = [process for process in module.processes if not set(vectors).isdisjoint(process.reads)]
        split_into_bits(module, vectors, [*vectors, *(target for user in users for target in user.drives)])


def _vectors_with_clocks(module: Module) -> list[Net]:
    inputs, copies = logic_inputs(module), _copies(module)
    found: dict[Net, None] = {}
    for clock in (process.clock.net for process in module.processes if process.clock):
        while clock in copies:
            clock = copies[clock].net
        sources = (source for source in inputs.get(clock, ()) if source in inputs)
        found |= {
            net: None for net in sources if isinstance(net, Net) and net.shape.bits > 1 and not net.enum
        }
    return list(found)


def _copies(module: Module) -> dict[Net, Edge]:
    """The bits that logic only copies or inverts, each with the edge at which it rises."""
    found = {}
    for process in (process for process in module.processes if not process.clock):
        last = {step.target: step for step in flatten(process.body) if isinstance(step, Drive)}
        for step in process.body:
            if isinstance(step, Drive) and last[step.target] is step and isinstance(step.target, Net):
                value = step.value.core
                source = value.args[0].core if value.op is Op.NOT else value
                if source.op is Op.READ and isinstance(source.detail, Net):
                    if source.detail.shape.is_bit and step.target.shape.is_bit:
                        found[step.target] = Edge(source.detail, source is value)
    return found


class _Timing:
    def __init__(self, module: Module, copies: dict[Net, Edge]) -> None:
        self.copies, self.clocks = copies, Clocks(module)
        self.own_hdl = {target: code.clocks for code in module.black_boxes for target in code.drives}
        self.delay = functools.cache(self._delay)

    def original(self, edge: Edge) -> Edge:
        while source := self.copies.get(edge.net):
            edge = Edge(source.net, source.rising == edge.rising)
        return edge

    def _delay(self, clock: Net) -> tuple[Net, int, int]:
        """The clock that this one comes from, and the deltas between them: as written, and once merged."""
        seen, written, merged = set(), 0, 0
        while clock in self.clocks.writer and clock not in seen:
            seen.add(clock)
            edge = self.copies.get(clock) or self.clocks.writer[clock].clock
            source = edge.net if edge else self.clocks.register_behind(clock)
            if source is None:
                break
            clock, written, merged = source, written + 1, merged + (clock not in self.copies)
        return clock, written, merged

    def check(self, process: Process, clock: Edge) -> None:
        self._check_power_up(process, clock)
        root, written, merged = self.delay(clock.net)
        ours = self.original(clock)
        for source in process.reads[1:]:
            if process.reset and source is process.reset.net:
                continue
            for origin, depths in self.clocks.origins(source).items():
                for edge in self._edges_of(origin):
                    other_root, other_written, other_merged = self.delay(edge.net)
                    if other_root is not root or self.original(edge) == Edge(ours.net, not ours.rising):
                        continue
                    if any((other_written + n < written) != (other_merged + n < merged) for n in depths):
                        raise HlsError(
                            f"'{clock.net.name}' and '{edge.net.name}' are a delta apart in Python and not "
                            f"on a chip, so the clock races with the data in '{source.name}'",
                            process.location,
                            "Use the original clock, or copy the data along with it.",
                        )

    def _edges_of(self, origin: Signal) -> list[Edge]:
        if writer := self.clocks.writer.get(origin):
            return [writer.clock] if writer.clock else []
        return [Edge(net, rising) for net in self.own_hdl.get(origin, ()) for rising in (False, True)]

    def _check_power_up(self, process: Process, edge: Edge) -> None:
        while source := self.copies.get(edge.net):
            first = source.net.init == source.rising
            if edge.net.init != first and first == edge.rising:
                raise HlsError(
                    f"'{edge.net.name}' is declared as {edge.net.init} and at once becomes {int(first)}, "
                    "which is a clock edge in Python and none on a chip",
                    process.location,
                    f"Declare it as Signal(bool({int(first)})).",
                )
            edge = Edge(source.net, source.rising == edge.rising)
