"""What the user's own HDL drives where its Python is only a stub, and all that follows from it."""

import dataclasses

from hls.compiler.ir.netlist import Memory, Module, Net
from hls.compiler.transforms.combinational import logic_inputs


def unmodelled(module: Module) -> set[Net | Memory]:
    """Python's values for these are not the circuit's."""
    found = {target for code in module.black_boxes for target in code.unmodelled}
    if not found:
        return found
    unclocked = [dataclasses.replace(process, clock=None) for process in module.processes]
    inputs = logic_inputs(dataclasses.replace(module, processes=unclocked))
    sources: dict[Net | Memory, set[object]] = {}
    for process in module.processes:
        edges = [edge.net for edge in (process.clock, process.reset) if edge]
        sources |= {target: {*edges, *inputs.get(target, ())} for target in process.drives}
    for code in module.black_boxes:
        sources |= dict.fromkeys(code.drives, {piece for piece in code.pieces if piece not in code.drives})
    while more := {target for target, read in sources.items() if target not in found and read & found}:
        found |= more
    return found
