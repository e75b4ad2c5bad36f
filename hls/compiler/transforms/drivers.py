"""Checks on what drives each signal."""

from hls.compiler.ir.netlist import BlackBox, Memory, Module, Net, Process
from hls.support.errors import HlsError


def writers_of(module: Module) -> dict[Net | Memory, list[Process | BlackBox]]:
    writers: dict[Net | Memory, list[Process | BlackBox]] = {}
    everything: list[Process | BlackBox] = [*module.processes, *module.black_boxes]
    for writer in everything:
        for target in writer.drives:
            writers.setdefault(target, []).append(writer)
    return writers


def check_single_drivers(module: Module) -> None:
    for target, (first, *others) in writers_of(module).items():
        for second in others:
            location = second.drives[target].location if isinstance(second, Process) else None
            raise HlsError(
                f"'{target.name}' is also assigned at {first.location}, and a net has one driver",
                location or second.location,
                "Assign it in one process, or give each its own signal and choose between them.",
            )
