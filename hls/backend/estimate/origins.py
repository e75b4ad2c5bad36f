"""From the cells of a netlist back to the Python that they came from."""

import re
from collections import defaultdict

from hls.backend.estimate.contents import PLACE
from hls.backend.estimate.longest_path import Hop
from hls.backend.estimate.netlist import Bit, Netlist
from hls.backend.estimate.resources import FLIP_FLOPS, plain_type
from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.emit.names import comment_text
from hls.support.errors import Location


class Origins:
    """Yosys keeps the names of registers and memories, and the Verilog line of arithmetic."""

    def __init__(self, source: ModuleSource, verilog: str, netlist: Netlist) -> None:
        self._driven_at: dict[str, Location] = {}
        self._registers: set[str] = set()
        locations: dict[str, Location] = {}
        for process in source.processes:
            for target, drive in process.drives.items():
                if location := drive.location or process.location:
                    self._driven_at[source.names[target]] = location
                if process.clock:
                    self._registers.add(source.names[target])
            written = [process.location, *(getattr(step, "location", None) for step in process.statements)]
            locations |= {comment_text(location.short): location for location in written if location}
        self._lines: list[Location | None] = [None]
        for line in verilog.split("\n"):  # a place holds until the next one
            comment = PLACE.search(line)
            self._lines.append(locations.get(comment[1]) if comment else self._lines[-1])
        self._ports = {*netlist.inputs, *netlist.outputs}
        self._names: dict[Bit, list[str]] = defaultdict(list)
        for name, bits in netlist.names.items():
            for bit in bits:
                self._names[bit].append(_identifier(name))

    def of(self, hop: Hop) -> tuple[str | None, Location | None]:
        """The signal that this hop drives, and the line that computes it."""
        cell = hop.cell
        names = self._names.get(hop.net, []) if hop.net is not None else []
        if cell is None:
            port = next((name for name in names if name in self._ports), None)
            return port, self._driven_at.get(port or "")
        holds = plain_type(cell.type) in FLIP_FLOPS or cell.type.startswith("SRL")
        if hop.net is None or holds:
            names = [
                name for bits in cell.outputs.values() for bit in bits for name in self._names.get(bit, [])
            ]
        known = [name for name in (_identifier(cell.name), *names) if name in self._driven_at]
        stored = [name for name in known if name in self._registers]
        signal = next(iter(stored or known), None)
        line = self._lines[cell.line] if cell.line and cell.line < len(self._lines) else None
        named = self._driven_at.get(signal or "")
        # A register's line is only that of its process.
        return signal, (named or line) if holds or stored else (line or named)


def _identifier(name: str) -> str:
    """Yosys calls a word of a memory `ram[3]`, and one of its blocks `ram.0.1`."""
    return re.split(r"[.\[]", name)[0]
