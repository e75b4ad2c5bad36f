"""Removes the registers that nothing reads, and the branches that are decided."""

from hls.compiler.ir.netlist import Block, If, Module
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


def without_constant_branches(block: Block) -> Block:
    kept: Block = []
    for step in block:
        if not isinstance(step, If):
            kept.append(step)
        elif step.condition.is_const:
            kept += without_constant_branches(step.then if step.condition.detail else step.otherwise)
        else:
            then, otherwise = map(without_constant_branches, (step.then, step.otherwise))
            kept += [If(step.condition, then, otherwise, step.location)] if then or otherwise else []
    return kept
