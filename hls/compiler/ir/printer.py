"""A program as text, for people who work on the compiler."""

from collections import Counter

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.program import EndPacket, Load, Loop, Program, Receive, Send, Step, Store

INDENT = "    "


def program_text(program: Program) -> str:
    return "\n".join(_Printer(program).lines) + "\n"


class _Printer:
    def __init__(self, program: Program) -> None:
        self.lines = [f"kernel {program.name}"]
        self._names: dict[object, str] = {}
        self._counts: Counter[str] = Counter()
        self._depth = 0
        for array in program.arrays:
            kind = "array" if array.initial is None else "state"
            self._line(f"{kind} {self._name(array, array.name)}: {array.length} x {array.range}")
        for step in (*program.setup, program.calls):
            self._step(step)

    def _line(self, text: str) -> None:
        self.lines.append(INDENT * self._depth + text)

    def _name(self, thing: object, stem: str) -> str:
        if thing not in self._names:
            self._counts[stem] += 1
            count = self._counts[stem]
            self._names[thing] = f"%{count}" if not stem else stem if count == 1 else f"{stem}.{count}"
        return self._names[thing]

    def _value(self, expr: Expr) -> str:
        """Its name, after a line for each operation that has none yet. What is only assumed is left out."""
        for node in walk([expr], skip=self._names.__contains__):
            if node.args and node.op is not Op.ASSUME:
                detail = [] if node.detail is None else [str(getattr(node.detail, "name", node.detail))]
                operands = ", ".join([*map(self._leaf, node.args), *detail])
                self._line(f"{self._name(node, '')}: {node.range} = {node.op.name.lower()} {operands}")
        return self._leaf(expr)

    def _leaf(self, expr: Expr) -> str:
        core = expr.core
        if core.op is Op.READ:
            return self._name(core.detail, core.detail.name)
        return str(core.detail) if core.is_const else self._names[core]

    def _when(self, condition: Expr) -> str:
        return "" if condition is ops.ONE else f" if {self._value(condition)}"

    def _step(self, step: Step) -> None:
        match step:
            case Load():
                word = self._name(step.word, step.word.name)
                self._line(f"{word} = load {self._names[step.array]}[{self._value(step.index)}]")
            case Store():
                target = f"{self._names[step.array]}[{self._value(step.index)}]"
                self._line(f"store {target} = {self._value(step.value)}{self._when(step.when)}")
            case Receive():
                words = ", ".join(self._name(net, net.name) for net in step.defines)
                self._line(f"{words} = {'receive' if step.consumes else 'peek'}{self._when(step.when)}")
            case Send():
                last = f", last {self._value(step.last)}" if step.last else ""
                self._line(f"send {', '.join(map(self._value, step.values))}{last}{self._when(step.when)}")
            case EndPacket():
                self._line(f"end packet{self._when(step.when)}")
            case Loop():
                self._loop(step)

    def _loop(self, loop: Loop) -> None:
        starts = [
            f"{self._name(c.net, c.net.name)} = {self._value(c.initial)}" for c in loop.carried if c.initial
        ]
        names = " and ".join(source.what for source in loop.sources)
        trips = f" of at most {loop.trips}" if loop.trips and loop.again is not ops.ONE else ""
        self._line(f"{names}{trips} ({', '.join(starts)}){self._when(loop.when)}:")
        self._depth += 1
        for step in loop.body:
            self._step(step)
        for each in loop.carried:
            targets = (
                [f"{'later' if each.lags else 'next'} {self._name(each.net, each.net.name)}"]
                if each.initial
                else []
            )
            targets += [f"final {self._name(each.final, each.final.name)}"] if each.final else []
            self._line(f"{' = '.join(targets)} = {self._value(each.next)}")
        if loop.abort is not ops.ZERO:
            self._line(f"abort{self._when(loop.abort)}")
        self._line(f"again{self._when(loop.again)}")
        self._depth -= 1
