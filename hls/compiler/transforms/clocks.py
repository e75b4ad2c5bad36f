"""Clocks that the design makes itself. Python, the HDL and the chip must not differ on who wins a race."""

import re
from collections.abc import Iterable

from hls.compiler.ir.expr import Op
from hls.compiler.ir.netlist import Drive, Memory, Module, Net, Process
from hls.compiler.transforms.combinational import logic_inputs
from hls.support.errors import HlsError

Signal = Net | Memory
CLOCK_NAME = re.compile(r"(\w*_)?[a-z]{0,3}(clk|clock)[a-d\d]?(_?(i|in|p|n))?", re.IGNORECASE)


def clock_inputs(module: Module) -> set[Net]:
    """The input ports that are clocks: of a process or of the user's own HDL, or behind a buffer or a PLL."""
    found = [process.clock.net for process in module.processes if process.clock]
    found += [net for code in module.black_boxes for net in code.clocks]
    own_hdl = {target: code for code in module.black_boxes for target in code.drives}
    logic = logic_inputs(module)
    for clock in found:  # which grows
        sources: list[Signal] = list(logic.get(clock, ()))
        if clock in own_hdl and not own_hdl[clock].clocks:
            code = own_hdl[clock]
            sources = [piece for piece in code.pieces if isinstance(piece, Net) and piece not in code.drives]
        bits = {net for net in sources if isinstance(net, Net) and net.shape.bits == 1}
        found += [n for n in bits if n not in found and (len(bits) == 1 or CLOCK_NAME.fullmatch(n.name))]
    return {port.net for port in module.ports if not port.output and port.net in found}


def _race(process: Process, cause: str) -> HlsError:
    return HlsError(
        f"{cause}, so the clock races with the data",
        process.location,
        "Use the original clock, and put the condition inside the process as an enable.",
    )


class Clocks:
    def __init__(self, module: Module) -> None:
        self.writer = {target: process for process in module.processes for target in process.drives}
        self.inputs = logic_inputs(module)
        self.read_by_logic = {source for sources in self.inputs.values() for source in sources}
        self._known_origins: dict[Signal, dict[Signal, set[int]]] = {}

    def check(self, process: Process, delayed: Iterable[Signal] = ()) -> None:
        """`delayed` are signals that it reads through a shadow, which Python updates a delta later."""
        if not process.clock:
            return
        edges = [edge.net for edge in (process.clock, process.reset) if edge]
        data = [source for source in process.reads if source not in edges]
        if process.reset:
            self._check_glitches(process, process.reset.net)
        for source in filter(self._is_logic, data if process.clock.net in self.read_by_logic else ()):
            if process.clock.net in self.origins(source):
                raise _race(process, f"'{source.name}' is made from the clock that samples it")
        if process.clock.net in self.writer:
            self._check_derived(process, process.clock.net, data, set(delayed))

    def _check_glitches(self, process: Process, reset: Net) -> None:
        depths: dict[Signal, set[int]] = {}
        for origin, found in self.origins(reset).items():
            edge = self.writer[origin].clock if origin in self.writer else None
            depths.setdefault(edge.net if edge else origin, set()).update(found)
        if any(len(found) > 1 for found in depths.values()):
            raise HlsError(
                f"the asynchronous reset '{reset.name}' comes out of logic with paths of different "
                "lengths, so it can glitch",
                process.location,
                "Drive it from a register, or make the reset synchronous.",
            )

    def _check_derived(self, process: Process, clock: Net, data: list[Signal], late: set[Signal]) -> None:
        if self._is_logic(clock) and not self.register_behind(clock):
            raise _race(process, f"the clock '{clock.name}' comes out of logic")
        for source in data:
            for other in self._clocks_behind(source):
                if self._identity(other) is self._identity(clock) or self._root(other) is not self._root(
                    clock
                ):
                    continue
                skewed = other in self.writer and (self._is_logic(other) or self._is_logic(clock))
                if skewed or self._is_logic(source) or source in late:
                    raise _race(process, f"'{source.name}' is still changing when '{clock.name}' ticks")

    def _is_logic(self, signal: Signal) -> bool:
        return signal in self.writer and self.writer[signal].clock is None

    def register_behind(self, clock: Net) -> Net | None:
        """The register of which this clock is one bit, with only a wire between."""
        drives = [s for s in self.writer[clock].statements if isinstance(s, Drive) and s.target is clock]
        if len(drives) != 1 or drives[0] not in self.writer[clock].body:
            return None
        value = drives[0].value.core
        value = value.args[0].core if value.op is Op.BITS else value
        is_register = value.op is Op.READ and value.detail in self.writer and not self._is_logic(value.detail)
        return value.detail if is_register else None

    def _identity(self, clock: Net) -> object:
        return self.writer[clock].drives[clock].value if self._is_logic(clock) else clock

    def _root(self, clock: Net) -> Net:
        seen = set()
        while clock in self.writer and clock not in seen:
            seen.add(clock)
            edge = self.writer[clock].clock
            clock = edge.net if edge else self.register_behind(clock) or clock
        return clock

    def _clocks_behind(self, signal: Signal) -> list[Net]:
        edges = (self.writer[origin].clock for origin in self.origins(signal) if origin in self.writer)
        return [edge.net for edge in edges if edge]

    def origins(self, signal: Signal) -> dict[Signal, set[int]]:
        """The registers and inputs behind a signal, each with the numbers of processes on its paths."""
        if not self._is_logic(signal):
            return {signal: {0}}
        if signal not in self._known_origins:
            found = self._known_origins[signal] = {}
            for source in self.inputs[signal]:
                for origin, depths in self.origins(source).items():
                    found.setdefault(origin, set()).update(depth + 1 for depth in depths)
        return self._known_origins[signal]
