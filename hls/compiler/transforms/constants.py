"""Signals that never change, such as those that nothing drives, are replaced by their values."""

import dataclasses
from collections.abc import Mapping

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, make
from hls.compiler.ir.netlist import (
    Assign,
    Block,
    Drive,
    Edge,
    For,
    If,
    Memory,
    Module,
    Net,
    Process,
    Var,
    flatten,
)
from hls.compiler.ir.rewrite import substitute
from hls.compiler.transforms.dead_code import remove_dead_code
from hls.lang.numbers import Range

Signal = Net | Memory
Constants = dict[Signal, int | None]  # None for a memory, which keeps the words that it starts with


def propagate_constants(module: Module, listed: Mapping[Process, set[Signal]]) -> Constants:
    """`listed` is the logic that Python does not run at power-up, with the signals that wake it."""
    readers: dict[Signal, list[Process]] = {}
    drivers: dict[Signal, list[Process]] = {}
    for process in module.processes:
        for source in (*process.reads, *listed.get(process, ())):
            readers.setdefault(source, []).append(process)
        for target in process.drives:
            drivers.setdefault(target, []).append(process)
    outside: set[Signal] = {port.net for port in module.ports if not port.output}
    outside.update(target for code in module.black_boxes for target in code.drives)
    given = {process: _values_given(process, process in listed) for process in module.processes}
    targets = {process: list(values) for process, values in given.items()}
    known: Constants = {}
    candidates = [*readers, *drivers]
    while candidates:
        found: Constants = {}
        for signal in dict.fromkeys(candidates):
            if signal not in known and signal not in outside:
                values = [given[p][signal] for p in drivers.get(signal, ()) if signal in given[p]]
                if isinstance(signal, Memory):
                    found |= {} if values else {signal: None}
                elif all(value == signal.init for value in values):
                    found[signal] = signal.init
                elif len(values) == 1 and values[0] is not None:
                    found[signal] = values[0]
        known |= found
        candidates = []
        for process in dict.fromkeys(process for signal in found for process in readers.get(signal, ())):
            _simplify(process, known, listed.get(process))
            given[process] = _values_given(process, process in listed)
            candidates += targets[process]
    return known


def stays_as_declared(signal: Signal, known: Constants) -> bool:
    return signal in known and (isinstance(signal, Memory) or known[signal] == signal.init)


def _values_given(process: Process, starts_late: bool) -> dict[Signal, int | None]:
    """For each target, the one value that it has from power-up on, or None."""
    at_once = not (process.clock or starts_late)
    always = {s.target for s in process.body if at_once and isinstance(s, Drive) and s.offset is None}
    values: dict[Signal, int | None] = {}
    for step in process.statements:
        if isinstance(step, Drive):
            target, value = step.target, None
            if isinstance(target, Net) and _leaves_as_declared(step, target):
                value = target.init
            elif isinstance(target, Net) and target in always and step.offset is None and step.value.is_const:
                value = step.value.detail
            values[target] = value if values.get(target, value) == value else None
    return values


def _leaves_as_declared(step: Drive, target: Net) -> bool:
    if step.offset is None:
        return step.value is ops.const(target.init) or step.value.core is ops.read(target)
    return step.offset.is_const and step.value is ops.bits(
        ops.const(target.init), step.offset.detail, step.width
    )


def _simplify(process: Process, known: Constants, woken_by: set[Signal] | None) -> None:
    def never_comes(edge: Edge | None) -> bool:
        if edge is None or edge.net not in known:
            return False
        return stays_as_declared(edge.net, known) or known[edge.net] != edge.rising

    if process.reset and never_comes(process.reset):
        if known[process.reset.net] == process.reset.rising:
            process.body = process.on_reset
        process.reset, process.on_reset = None, []
    if never_comes(process.clock) and not process.reset:
        process.body = []
    if woken_by and all(stays_as_declared(signal, known) for signal in woken_by):
        process.body = []
    process.body = fold(process.body, known)


def fold(block: Block, known: Constants) -> Block:
    """The block with these values in it, without the branches that they rule out."""
    given: dict[Var, Range] = {}  # a variable is read after all of its assignments, unless it is carried
    done: dict[Expr, Expr] = {}

    def replace(expr: Expr) -> Expr:
        if expr.op is Op.READ and isinstance(expr.detail, Var):
            values = given.get(expr.detail, Range(expr.range.lo, expr.range.lo))
            return make(Op.READ, (), values, expr.detail)
        return value_of(expr, known)

    def value(expr: Expr) -> Expr:
        return substitute(expr, replace, done)

    def folded(steps: Block) -> Block:
        result: Block = []
        for step in steps:
            if isinstance(step, If):
                if (condition := value(step.condition)).is_const:
                    result += folded(step.then if condition.detail else step.otherwise)
                else:
                    result.append(If(condition, folded(step.then), folded(step.otherwise), step.location))
            elif isinstance(step, For):
                assigned = (s.var for s in step.body if isinstance(s, Assign))
                given.update({var: var.range for var in assigned if var in given})  # from pass to pass
                result.append(For(step.counter, folded(step.body), step.location))
            elif isinstance(step, Assign):
                new = ops.assume(value(step.value), step.var.range)
                given[step.var] = new.range | given.get(step.var, new.range)
                step.var.definition = step.var.definition and new
                result.append(Assign(step.var, new, step.location))
            elif isinstance(step, Drive):
                index, offset = (part and value(part) for part in (step.index, step.offset))
                new = ops.assume(value(step.value), step.value.range)
                result.append(dataclasses.replace(step, value=new, index=index, offset=offset))
        return result

    result = folded(block)
    for var, values in given.items():
        var.range = values
    return remove_dead_code(_without_overwritten(result))


def value_of(expr: Expr, known: Constants) -> Expr:
    if expr.op is Op.READ and (value := known.get(expr.detail)) is not None:
        return ops.const(value)
    if expr.op is Op.LOAD and expr.detail in known and (expr.args[0].is_const or not any(expr.detail.init)):
        return ops.const(expr.detail.word(expr.args[0].detail) if expr.args[0].is_const else 0)
    return expr


def _without_overwritten(block: Block) -> Block:
    """A default is of no use once the assignment after it has lost its condition."""
    settled: set[Signal] = set()
    overwritten: set[object] = set()
    for step in reversed(block):
        overwritten.update(s for s in flatten([step]) if isinstance(s, Drive) and s.target in settled)
        if isinstance(step, Drive) and step.index is None and step.offset is None:
            settled.add(step.target)
    return remove_dead_code(block, lambda drive: drive not in overwritten) if overwritten else block
