"""Holds a program to the rules that every pass relies on, and must keep."""

from collections.abc import Iterable

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Net
from hls.compiler.ir.program import Load, Loop, Program, Send, Step, Store
from hls.lang.numbers import Range


class InvalidProgram(Exception):
    """A fault in the compiler, and never in the user's kernel."""


def verify_program(program: Program, loops_are_closed: bool = True) -> None:
    """Until loops are closed, what follows one may read its nets as they were in the last iteration."""
    _require(program.calls.again is ops.ONE and program.calls.abort is ops.ZERO, "the calls come to an end")
    _Verifier(program, loops_are_closed).block([*program.setup, program.calls])


class _Verifier:
    def __init__(self, program: Program, loops_are_closed: bool) -> None:
        self.lanes, self.closed = sum(result.lanes or 1 for result in program.results), loops_are_closed
        self.defined: set[Net] = set()
        self.visible: set[Net] = set()
        self.checked: set[Expr] = set()

    def define(self, nets: Iterable[Net]) -> None:
        for net in nets:
            _require(net not in self.defined, f"'{net.name}' is defined twice")
            self.defined.add(net)
            self.visible.add(net)

    def read(self, roots: Iterable[Expr]) -> None:
        for node in walk(roots, skip=self.checked.__contains__):
            self.checked.add(node)
            if node.op is Op.READ:
                _require(node.detail in self.visible, f"'{node.detail.name}' is read where it has no value")

    def block(self, steps: list[Step]) -> None:
        for step in steps:
            self.read(step.operands)
            _require(step.when.is_bit, "a predicate is not a truth value")
            if isinstance(step, Loop):
                self.loop(step)
            elif isinstance(step, (Load, Store)):
                _within(step.index, Range.below(step.array.length), f"an index of '{step.array.name}'")
            if isinstance(step, Store):
                _within(step.value, step.array.range, f"a word of '{step.array.name}'")
            elif isinstance(step, Send):
                _require(len(step.values) == self.lanes, "a beat does not have the lanes of the output")
            self.define(step.defines)

    def loop(self, loop: Loop) -> None:
        outside = set(self.visible), set(self.checked)
        self.define(each.net for each in loop.carried if each.initial)
        self.block(loop.body)
        self.read(loop.results)
        _require(loop.again.is_bit and loop.abort.is_bit, "a loop's test is not a truth value")
        for each in loop.carried:
            for value in filter(None, (each.initial, each.next)):
                _within(value, each.net.range, f"'{each.net.name}'")
        if self.closed:
            self.visible, self.checked = outside


def _within(value: Expr, limits: Range, what: str) -> None:
    _require(value.range in limits, f"{what} can be {value.range}, which is outside {limits}")


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise InvalidProgram(otherwise)
