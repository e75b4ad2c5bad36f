"""Takes waiting out of a kernel's streams, where the program shows that it is not needed."""

from dataclasses import replace

from hls.compiler import delays
from hls.compiler.ir import ops
from hls.compiler.ir.expr import walk
from hls.compiler.ir.program import (
    EndPacket,
    Loop,
    Program,
    Receive,
    Send,
    Step,
    Substitution,
    all_steps,
    nets_read,
)


def drop_idle_peek(program: Program) -> Program:
    """A call waits for its packet to begin. It need not, if it reads the packet before it sends anything."""
    peek, *body = program.calls.body
    if not isinstance(peek, Receive) or peek.consumes or peek.words or not _receives_first(body):
        return program
    return program.with_calls(replace(program.calls, body=body))


def _receives_first(steps: list[Step]) -> bool:
    for step in steps:
        if any(isinstance(each, (Receive, Send, EndPacket)) for each in all_steps([step])):
            certain = _receives_first(step.body) if isinstance(step, Loop) else isinstance(step, Receive)
            return certain and step.when is ops.ONE
    return False


def mark_last_beat(program: Program) -> Program:
    """A beat that is yielded waits for the next, to learn if it is the last. A loop's own test may tell."""
    sends = [step for step in program.steps if isinstance(step, Send)]
    if len(sends) != 1 or sends[0].last is not None:
        return program
    around = _loops_around(program.calls, sends[0])[1:]
    if around and (sends[0].when is not ops.ONE or any(loop.when is not ops.ONE for loop in around[1:])):
        return program
    last, later = ops.ONE, set()
    holding: list[Step] = [*around[1:], sends[0]]
    for loop, inner in reversed(list(zip(around, holding, strict=False))):
        later |= {net for step in loop.body[loop.body.index(inner) :] for net in step.defines}
        if loop.abort is not ops.ZERO or nets_read([loop.again]) & later:
            return program
        last = ops.and_(last, ops.not_(loop.again))

    def marked(steps: list[Step]) -> list[Step]:
        return [
            replace(step, body=marked(step.body))
            if isinstance(step, Loop)
            else replace(step, last=last)
            if isinstance(step, Send)
            else step
            for step in steps
            if not isinstance(step, EndPacket)
        ]

    return program.with_calls(replace(program.calls, body=marked(program.calls.body)))


def _loops_around(loop: Loop, step: Step) -> list[Loop]:
    inner = next((each for each in loop.inner if step in all_steps(each.body)), None)
    return [loop, *(_loops_around(inner, step) if inner else [])]


def send_from_loop(program: Program) -> Program:
    """A result that the last loop holds in its registers is offered in its last iteration, a cycle sooner."""
    if len(program.calls.body) < 2:
        return program
    *before, loop, send = program.calls.body
    if not (isinstance(loop, Loop) and isinstance(send, Send) and loop.when is ops.ONE):
        return program
    if loop.body or loop.abort is not ops.ZERO or nets_read(program.calls.results) & set(loop.defines):
        return program
    inside = Substitution(program.origins)
    for each in loop.carried:
        if each.final:
            inside.assign(each.final, each.next)
    send = send.rewritten(inside)
    if not all(delays.is_wiring(node) or not node.args for node in walk(send.operands)):
        return program
    send = replace(send, when=ops.and_(ops.not_(loop.again), send.when))
    body = [*before, replace(loop, body=[send])]
    return program.with_calls(replace(program.calls, body=body))
