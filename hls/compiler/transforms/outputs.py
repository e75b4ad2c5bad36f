"""VHDL-93 cannot read an output port, and tools differ on its power-up value. Such a port gets a copy."""

import dataclasses

from hls.compiler.ir import ops
from hls.compiler.ir.netlist import Drive, Module, Net, Port, Process
from hls.compiler.ir.pins import pins_of
from hls.compiler.transforms.drivers import writers_of


def buffer_outputs(module: Module) -> Module:
    """The inner signal stays the same object, so the processes need no change."""
    writers = writers_of(module)
    read = {source for process in module.processes for source in process.reads}
    of_pins = {net for pin in pins_of(module) for net in (pin.value, pin.enable)}  # which are inner signals
    joined = [port for instance in module.instances for port in instance.module.ports]
    read |= {port.net for port in joined if not port.output}
    passed_on = {port.net for port in joined if port.output}
    ports, copies, names = [], [], dict(module.names)
    for port in module.ports:
        inner = port.net
        writer = writers.get(inner, [None])[0]
        is_direct = inner in passed_on or (isinstance(writer, Process) and not writer.clock)
        if port.output and (inner in read or not is_direct) and inner not in of_pins:
            outer = Net(module.name_of(inner), inner.range, inner.shape, inner.init)
            registered = isinstance(writer, Process) and writer.clock
            names[inner] = outer.name + ("_reg" if registered else "_inner")
            is_driven = writer or inner in passed_on
            copies.append(Drive(outer, ops.read(inner) if is_driven else ops.const(inner.init)))
            port = Port(outer, output=True)
        ports.append(port)
    wiring = [Process("drive_outputs", list(copies))] if copies else []
    return dataclasses.replace(module, ports=ports, processes=[*module.processes, *wiring], names=names)
