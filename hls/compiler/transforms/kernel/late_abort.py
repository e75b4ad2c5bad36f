"""Lets a loop learn of a fault some iterations late, so that the checks are on none of its recurrences."""

from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.program import Carried, Loop, Program, Step, register, with_loops
from hls.lang.numbers import BIT


def abort_late(program: Program) -> Program:
    """The extra iterations do no harm: after a fault, a call keeps and sends nothing."""

    def without_abort(loop: Loop) -> list[Step]:
        if loop.abort is ops.ZERO:
            return [loop]
        abort, carried = loop.abort, loop.carried
        if not loop.inner:
            aborted = Carried(register("aborted", BIT), ops.ZERO, ops.and_(loop.again, abort), lags=True)
            abort, carried = ops.read(aborted.net), [*carried, aborted]
        return [replace(loop, carried=carried, again=ops.and_(loop.again, ops.not_(abort)), abort=ops.ZERO)]

    return program.with_calls(with_loops(program.calls, without_abort))
