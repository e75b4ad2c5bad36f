"""Logic that feeds itself, truly or only when taken a whole process or a whole vector at a time."""

import dataclasses
import graphlib
from collections.abc import Iterable, Mapping
from typing import TypeVar

from hls.compiler.ir.netlist import Memory, Module, Net, Var
from hls.compiler.transforms.combinational import logic_inputs
from hls.compiler.transforms.dead_code import remove_dead_code

Node = TypeVar("Node")


def signals_in_loops(module: Module) -> list[Net | Memory]:
    return _in_cycles({key: found for key, found in logic_inputs(module).items() if not isinstance(key, Var)})


def split_feedback(module: Module) -> None:
    """Python runs a process again when its outputs change its inputs. Verilog may not, so split it up.

    No signal may feed itself.
    """
    drives = {process: list(process.drives) for process in module.processes if not process.clock}
    writer = {target: process for process, targets in drives.items() for target in targets}
    looped = set(_in_cycles({p: [writer[s] for s in p.reads if s in writer] for p in drives}))
    if not looped:
        return
    inputs = logic_inputs(module)
    needs = {t: [s for s in inputs[t] if writer.get(s) in looped] for t in writer if writer[t] in looped}
    depth: dict[Net | Memory, int] = {}
    for signal in graphlib.TopologicalSorter(needs).static_order():
        depth[signal] = 1 + max((depth[source] for source in needs[signal]), default=0)
    processes = []
    for process in module.processes:
        layers: dict[int, list[Net | Memory]] = {}
        for target in drives[process] if process in looped else ():
            layers.setdefault(depth[target], []).append(target)
        if len(layers) <= 1:
            processes.append(process)
            continue
        for layer in layers.values():
            body = remove_dead_code(process.body, lambda drive, kept=layer: drive.target in kept)  # type: ignore[misc]
            processes.append(dataclasses.replace(process, name=f"{process.name}_{layer[0].name}", body=body))
    module.processes = processes


def _in_cycles(graph: Mapping[Node, Iterable[Node]]) -> list[Node]:
    """The nodes on a cycle, or on the way from one to another."""
    needs = {node: {other for other in others if other in graph} for node, others in graph.items()}
    for _ in range(2):  # strips what no cycle leads to, and then what leads to none
        users: dict[Node, set[Node]] = {node: set() for node in needs}
        for node, others in needs.items():
            for other in others:
                users[other].add(node)
        free = [node for node, others in needs.items() if not others]
        for node in free:  # which grows
            for user in users.pop(node):
                needs[user].remove(node)
                free += [] if needs[user] else [user]
        needs = users
    return list(needs)
