"""Gives combinational signals the values that they settle to at power-up.

Verilog runs `always @*` only on a change, so without this a signal could start out wrong.
"""

from collections import deque
from typing import Any

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Assign, Block, Drive, For, If, Memory, Module, Net, Process
from hls.compiler.ir.rewrite import substitute


def settle(module: Module) -> set[Net | Memory]:
    """Returns the signals whose power-up value this changed."""
    logic = [process for process in module.processes if process.clock is None]
    readers: dict[Net | Memory, list[Process]] = {}
    for process in logic:
        for source in process.reads:
            readers.setdefault(source, []).append(process)
    targets = {process: list(process.drives) for process in logic}
    declared = {target: _contents(target) for process in logic for target in targets[process]}
    queue, queued = deque(logic), set(logic)
    while queue:
        process = queue.popleft()
        queued.remove(process)
        before = [_contents(target) for target in targets[process]]
        _run(process.body, {})
        for target, old in zip(targets[process], before, strict=True):
            waking = (
                [p for p in readers.get(target, []) if p not in queued] if _contents(target) != old else []
            )
            queue.extend(waking)
            queued.update(waking)
    return {target for target, old in declared.items() if _contents(target) != old}


def obey_resets(module: Module) -> dict[Process, list[Net | Memory]]:
    """Registers whose asynchronous reset starts active start as it leaves them. Returns those it changed."""
    loaded: dict[Process, list[Net | Memory]] = {}
    held = [process for process in module.processes if process.reset]
    while active := {p for p in held if p.reset and p.reset.net.init == p.reset.rising}:
        held = [process for process in held if process not in active]
        for process in active:
            declared = {target: _contents(target) for target in process.drives}
            _run(process.on_reset, {})
            if changed := [target for target, old in declared.items() if _contents(target) != old]:
                loaded[process] = changed
        if not active.isdisjoint(loaded):
            settle(module)
    return loaded


def _contents(target: Net | Memory) -> Any:
    return target.init if isinstance(target, Net) else [target.word(index) for index in range(target.depth)]


def _run(block: Block, values: dict[Any, int]) -> None:
    def known(expr: Expr) -> Expr:
        if expr.op is Op.LOAD:
            return ops.const(expr.detail.word(expr.args[0].detail))
        if expr.op in (Op.READ, Op.COUNTER):
            source = expr.detail
            return ops.const(source.init if isinstance(source, Net) else values.get(source, expr.range.lo))
        return expr

    def value(expr: Expr) -> int:
        return substitute(expr, known).detail

    for step in block:
        if isinstance(step, If):
            _run(step.then if value(step.condition) else step.otherwise, values)
        elif isinstance(step, For):
            for count in range(step.counter.count):
                values[step.counter] = count
                _run(step.body, values)
        elif isinstance(step, Assign):
            values[step.var] = value(step.value)
        elif isinstance(step, Drive):
            target, new = step.target, value(step.value)
            index = value(step.index) if step.index else 0
            old = target.init if isinstance(target, Net) else target.word(index)
            if step.offset:
                low = value(step.offset)
                new = target.shape.range.wrap(old & ~(((1 << step.width) - 1) << low) | new << low)
            if isinstance(target, Net):
                target.init = new
            elif new != old:
                target.init = tuple(new if i == index else target.word(i) for i in range(target.depth))
