"""The work of simulating a module, counted and not timed, so that every machine tries the same inputs."""

from hls.compiler.ir.expr import walk
from hls.compiler.ir.netlist import Block, For, If, Module, operands

HOST = 40  # what a cycle costs outside the circuit


def operations_per_cycle(module: Module) -> int:
    return HOST + sum(_longest_path(process.body) for process in module.processes)


def _longest_path(block: Block) -> int:
    total = 0
    for step in block:
        total += sum(1 for _ in walk(operands(step)))
        if isinstance(step, For):
            total += step.counter.count * _longest_path(step.body)
        elif isinstance(step, If):
            sides = [step.then]
            while len(step.otherwise) == 1 and isinstance(step.otherwise[0], If):
                step = step.otherwise[0]
                sides.append(step.then)
            total += len(sides) + max(map(_longest_path, (*sides, step.otherwise)))
    return total
