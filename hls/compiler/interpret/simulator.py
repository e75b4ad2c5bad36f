"""One module, driven by the names of its ports."""

from collections.abc import Mapping

from hls.compiler.interpret.coverage import Coverage
from hls.compiler.interpret.program import Program
from hls.compiler.ir.netlist import Module


class Simulator:
    """Clocks and resets are inputs like any other. Signed ports have signed values."""

    def __init__(self, module: Module, coverage: Coverage | None = None) -> None:
        self._inputs = {port.net.name: port.net for port in module.ports if not port.output}
        outputs = [port.net for port in module.ports if port.output]
        self._outputs = [net.name for net in outputs]
        self._program = Program([module], list(self._inputs.values()), outputs, coverage=coverage)
        self.power_up()

    def power_up(self) -> None:
        self._values = {name: net.init for name, net in self._inputs.items()}
        self._step = self._program.start()

    def step(self, changes: Mapping[str, int]) -> dict[str, int]:
        """Changes these inputs at one instant, and gives the outputs once everything has settled."""
        for name, value in changes.items():
            self._values[name] = self._inputs[name].shape.range.wrap(int(value))
        return dict(zip(self._outputs, map(int, self._step(list(self._values.values()))), strict=True))
