"""Removes what cannot change an output: unread values, arrays that nothing loads, and idle loops."""

from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.program import Carried, Load, Loop, Program, Receive, Step, Store


def remove_dead_code(program: Program) -> Program:
    live = _Liveness(program.calls)
    return program.with_calls(live.pruned(program.calls))


class _Liveness:
    def __init__(self, calls: Loop) -> None:
        self.live: set[object] = set()  # of nets, arrays, steps and carried values
        self._needs: dict[object, list[object]] = {}
        self._pending: list[object] = [calls]
        self._note(calls, None)
        seen: set[Expr] = set()
        while self._pending:
            thing = self._pending.pop()
            if isinstance(thing, Expr):
                for node in walk([thing], skip=seen.__contains__):
                    seen.add(node)
                    self._pending += [node.detail] if node.op is Op.READ else []
            elif thing not in self.live:
                self.live.add(thing)
                self._pending += self._needs.get(thing, [])

    def _need(self, thing: object, *others: object) -> None:
        self._needs.setdefault(thing, []).extend(other for other in others if other is not None)

    def _note(self, step: Step, around: Loop | None) -> None:
        if step.when is ops.ZERO and not isinstance(step, (Load, Loop, Receive)):
            return
        if isinstance(step, Loop):
            self._need(step, around, step.when, step.again, step.abort)
            # A loop that may never end is kept, as Python would not get past it either.
            self._pending += [step] if step.trips is None else []
            for each in step.carried:
                self._need(each, step, each.initial, each.next)
                self._need(each.net, each)
                self._need(each.final, each)
            for inner in step.body:
                self._note(inner, step)
            return
        self._need(step, around, *step.operands)
        if isinstance(step, Load):
            self._need(step.word, step, step.array)
        elif isinstance(step, Store):
            self._need(step.array, step)
        else:
            self._pending.append(step)

    def pruned(self, loop: Loop) -> Loop:
        body: list[Step] = []
        for step in (step for step in loop.body if step in self.live):
            if isinstance(step, Loop):
                step = self.pruned(step)
            elif isinstance(step, Receive):
                step = replace(
                    step, words={net: lane for net, lane in step.words.items() if net in self.live}
                )
            elif isinstance(step, Load) and not self._is_known(step.when):
                step = replace(step, when=ops.ONE)
            body.append(step)
        carried = [self._trimmed(each) for each in loop.carried if each in self.live]
        return replace(loop, body=body, carried=carried)

    def _is_known(self, expr: Expr) -> bool:
        return all(node.detail in self.live for node in walk([expr]) if node.op is Op.READ)

    def _trimmed(self, each: Carried) -> Carried:
        return each if each.final in self.live else replace(each, final=None)
