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
    """But for the ports of a RAM."""
    for target, writers in writers_of(module).items():
        if isinstance(target, Memory) and all(isinstance(each, Process) and each.clock for each in writers):
            continue
        first, *others = writers
        for second in others:
            location = second.drives[target].location if isinstance(second, Process) else None
            raise HlsError(
                f"'{target.name}' is also assigned at {first.location}, and a net has one driver",
                location or second.location,
                "Assign it in one process, or give each its own signal and choose between them.",
            )
