"""An order of the combinational processes in which each needs to run only once."""

import graphlib
from collections.abc import Mapping
from typing import Any

from hls.compiler.ir.netlist import Net, Process
from hls.compiler.transforms.dead_code import remove_dead_code
from hls.support.errors import HlsError


def settling_order(logic: list[Process], joined: Mapping[Any, Net]) -> list[Process]:
    """Processes that feed each other, as a handshake's two ends do, are split up by their targets."""
    ends = {process: (process.reads, list(process.drives)) for process in logic}
    while True:
        writers: dict[Any, list[Process]] = {}
        for process, (_, targets) in ends.items():
            for target in targets:
                writers.setdefault(joined.get(target, target), []).append(process)
        needs = {
            process: [writer for source in sources for writer in writers.get(joined.get(source, source), ())]
            for process, (sources, _) in ends.items()
        }
        try:
            return list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            loop = list(dict.fromkeys(error.args[1]))
        if not (divisible := [process for process in loop if len(ends[process][1]) > 1]):
            names = [ends[process][1][0].name for process in (*loop, loop[0])]
            raise HlsError(
                f"'{names[0]}' feeds itself with no register between: {' -> '.join(names)}",
                next((process.location for process in loop if process.location), None),
                "Put a register in the loop. A stream's valid must not wait for its ready.",
            )
        for process in divisible:
            for target in ends.pop(process)[1]:
                body = remove_dead_code(process.body, lambda drive, kept=target: drive.target is kept)  # type: ignore[misc]
                part = Process(process.name, body, process.location)
                ends[part] = (part.reads, [target])
