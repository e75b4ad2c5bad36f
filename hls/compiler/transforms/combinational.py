"""Combinational logic must not feed itself."""

import graphlib

from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Assign, Block, Drive, For, If, Memory, Module, Net, Var, operands
from hls.support.errors import HlsError

Signal = Net | Memory


def logic_inputs(module: Module) -> dict[Signal | Var, dict[Signal, None]]:
    """The signals that each combinational value is made from."""
    inputs: dict[Signal | Var, dict[Signal, None]] = {}
    for process in module.processes:
        if process.clock is None:
            _trace(process.body, {}, inputs)
    return inputs


def refuse_loops(module: Module) -> None:
    inputs = logic_inputs(module)
    drives = {target: drive for p in module.processes if not p.clock for target, drive in p.drives.items()}
    try:
        graphlib.TopologicalSorter({target: inputs[target] for target in drives}).prepare()
    except graphlib.CycleError as error:
        loop = error.args[1]
        raise HlsError(
            f"'{loop[0].name}' feeds itself with no register between: {' -> '.join(s.name for s in loop)}",
            drives[loop[0]].location,
            "Put a register in the loop, or build the value in a variable and assign the signal once.",
        ) from None


def _trace(block: Block, guards: dict[Signal, None], inputs: dict[Signal | Var, dict[Signal, None]]) -> None:
    def sources(roots: list[Expr]) -> dict[Signal, None]:
        found = dict(guards)
        for expr in walk(roots):
            if expr.op in (Op.READ, Op.LOAD):
                found |= inputs.get(expr.detail, {}) if isinstance(expr.detail, Var) else {expr.detail: None}
        return found

    for step in block:
        if isinstance(step, If):
            _trace(step.then + step.otherwise, sources([step.condition]), inputs)
        elif isinstance(step, For):
            carried = [s for s in step.body if isinstance(s, Assign) and s.var in inputs]
            for _ in range(len(carried) + 1):  # each may hand its sources on to another
                _trace(step.body, guards, inputs)
        elif isinstance(step, (Assign, Drive)):
            target = step.var if isinstance(step, Assign) else step.target
            inputs.setdefault(target, {}).update(sources(operands(step)))
