"""Runs the compiled circuit, the one that the HDL is written from, as straight-line Python."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress

from hls.backend.rtl.hdl import read_stage
from hls.compiler.interpret.coverage import Coverage
from hls.compiler.interpret.program import Program, Step
from hls.compiler.interpret.waves import Waves, traced_in
from hls.compiler.ir.netlist import Module, Net
from hls.compiler.kernel_stage import KernelStage
from hls.design.design import StreamDesign
from hls.design.link import AXIS
from hls.lang.beats import Beats
from hls.sim.engines.host import Host, driven_pins, watched_pins
from hls.sim.job import Job, Trace
from hls.support.errors import HlsError
from hls.support.progress import progress


class NoNetlist(HlsError):
    """The design does not convert, or holds hand-written HDL. MyHDL may still run it."""


def run(job: Job) -> Trace:
    with progress("Simulating the netlist") as show:
        if job.vcd:
            return Netlist(job.design, waves=True).run(job, show)
        return job.once("netlist", lambda: Netlist(job.design)).run(job, show)


class Netlist:
    """A chain of stages, compiled once for any number of runs. Each run starts at power-up."""

    def __init__(
        self,
        design: StreamDesign,
        coverage: Coverage | None = None,
        waves: bool = False,
        modules: Sequence[Module] = (),
    ) -> None:
        """`modules` are those of its stages, if they have been read already."""
        self._coverage = coverage
        self._follow_kernels(design, None)
        try:
            self._compile(design, coverage, waves, modules)
        except HlsError as error:
            raise NoNetlist(error.message, error.location, error.hint) from error

    def _compile(
        self, design: StreamDesign, coverage: Coverage | None, waves: bool, read: Sequence[Module]
    ) -> None:
        read = read or [read_stage(stage, stage.name, "verilog") for stage in design.stages]
        modules = {stage.name: module for stage, module in zip(design.stages, read, strict=True)}
        # By position, as the top joins them: clk, rst, the two streams, and then the pins.
        ports = [[port.net for port in module.ports] for module in modules.values()]
        clk, rst = ports[0][:2]
        inputs, outputs = ([nets[at : at + len(AXIS)] for nets in ports] for at in (2, 2 + len(AXIS)))
        joined: dict[Net, Net] = {}
        for nets, sender, receiver in zip(ports[1:], outputs, inputs[1:], strict=False):
            joined |= {nets[0]: clk, nets[1]: rst}
            for wire, sent, received in zip(AXIS, sender, receiver, strict=True):
                joined |= {sent: received} if wire == "tready" else {received: sent}
        probes = [net for link in (inputs[0], *outputs) for net in link]
        pins = {
            (stage.name, pin): net
            for stage, nets in zip(design.stages, ports, strict=True)
            for pin, net in zip(stage.pins(), nets[2 + 2 * len(AXIS) :], strict=True)
        }
        probes += [pins[pin] for pin in watched_pins(design)]
        tdata, tvalid, _, tlast = inputs[0]
        driven = [rst, tdata, tvalid, tlast, outputs[-1][AXIS.index("tready")]]
        driven += [pins[pin] for pin in driven_pins(design)]
        self._scopes = {name: traced_in(module) for name, module in modules.items() if waves}
        traced = [item for items in self._scopes.values() for item in items]
        self._program = Program(list(modules.values()), driven, probes, joined, clk, coverage, traced)

    def _follow_kernels(self, design: StreamDesign, links: list[Beats] | None) -> None:
        for position, stage in enumerate(design.stages):
            if self._coverage and isinstance(stage, KernelStage):
                self._coverage.add(stage.branches(links[position] if links else None))

    def start(self) -> Step:
        """The circuit at power-up, with the inputs and wires of `Host.cycles`."""
        return self._program.start()

    def run(
        self, job: Job, show: Callable[[str], None] = lambda text: None, stop_early: bool = False
    ) -> Trace:
        """With `stop_early`, the run ends at the first beat that differs from the model's."""
        self._follow_kernels(job.design, job.expected)
        host, waves = Host(job, show, stop_early), None
        with ExitStack() as files, suppress(StopIteration):
            if job.vcd:
                file = files.enter_context(job.vcd.open("w", encoding="ascii"))
                waves = Waves(file, job.design.name, self._scopes, round(5e11 / job.design.clock_hz))
            step, cycles = self._program.start(waves), host.cycles()
            inputs, answer = next(cycles), cycles.send
            while True:
                inputs = answer(step(inputs))
        return host.trace()
