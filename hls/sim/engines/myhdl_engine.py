"""Runs the generators as they were written, in MyHDL's own simulator."""

from collections.abc import Iterator
from typing import Any

from myhdl import StopSimulation, block, delay, instance

from hls.design.circuit import blamed_on_user, pin_signals, reset_signal, stage_circuit
from hls.design.link import AXIS, Link
from hls.lang.signals import signal
from hls.myhdl_compat.elaboration import scratch_signals
from hls.myhdl_compat.simulation import run_block
from hls.sim.engines.host import Host, driven_pins, watched_pins
from hls.sim.job import Job, Trace
from hls.support.progress import progress


def run(job: Job) -> Trace:
    with scratch_signals(), progress("Simulating in MyHDL") as show, blamed_on_user("the simulation stopped"):
        host = Host(job, show)
        run_block(bench(host), job.vcd)
    return host.trace()


@block
def bench(host: Host) -> Any:
    design = host.job.design
    clk, rst = signal(), reset_signal()
    links = [Link.of(payload) for payload in design.links]
    pins = {stage.name: pin_signals(stage) for stage in design.stages}
    circuits = []
    for position, stage in enumerate(design.stages):
        circuits.append(
            stage_circuit(stage, clk, rst, links[position], links[position + 1], pins[stage.name])
        )
        circuits[-1].name = stage.name
    source, sink = links[0], links[-1]
    driven = [rst, source.tdata, source.tvalid, source.tlast, sink.tready]
    driven += [pins[stage][pin] for stage, pin in driven_pins(design)]
    watched = (pins[stage][pin] for stage, pin in watched_pins(design))
    wires = (*(getattr(link, wire) for link in links for wire in AXIS), *watched)
    half_period = max(1, round(5e8 / design.clock_hz))

    @instance
    def drive() -> Iterator[Any]:
        cycles = host.cycles()
        inputs = next(cycles)
        while True:
            for wire, value in zip(driven, inputs, strict=True):
                wire.next = value
            clk.next = False
            yield delay(half_period)
            try:
                inputs = cycles.send(wires)
            except StopIteration:
                raise StopSimulation from None
            clk.next = True
            yield delay(half_period)

    return circuits, drive
