"""Removes the registers that nothing reads."""

from hls.compiler.ir.netlist import Module
from hls.compiler.transforms.dead_code import remove_dead_code


def drop_unread(module: Module) -> None:
    while True:
        wanted = {source for process in module.processes for source in process.reads}
        wanted |= {port.net for port in module.ports}
        if all(target in wanted for process in module.processes for target in process.drives):
            module.processes = [process for process in module.processes if process.drives]
            return
        for process in module.processes:
            process.body = remove_dead_code(process.body, lambda drive, kept=wanted: drive.target in kept)  # type: ignore[misc]
