"""Lets accesses share a port: loads of one word, and stores or sends that exclude each other."""

import functools
from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.program import Load, Loop, Origins, Program, Receive, Send, Step, Store, Substitution


def merge_accesses(program: Program) -> Program:
    return program.with_calls(_merged(program.calls, Substitution(program.origins), program.origins))


def exclusive(a: Expr, b: Expr) -> bool:
    """Whether the two predicates can be seen never to hold together."""
    if any(ops.not_(part) in _conjuncts(b) for part in _conjuncts(a)):
        return True
    for one, other in ((a, b), (b, a)):
        if one.op is Op.OR and all(exclusive(part, other) for part in one.args):
            return True
    return False


@functools.lru_cache(maxsize=256)
def _conjuncts(condition: Expr) -> frozenset[Expr]:
    if condition.op is Op.AND and all(arg.is_bit for arg in condition.args):
        return _conjuncts(condition.args[0]) | _conjuncts(condition.args[1]) | {condition}
    return frozenset([condition])


def _merged(loop: Loop, new: Substitution, origins: Origins) -> Loop:
    body: list[Step] = []
    for step in loop.body:
        step = _merged(step, new, origins) if isinstance(step, Loop) else step.rewritten(new)
        if isinstance(step, Load) and (word := _loaded(body, step, step.index)):
            origins.note(word, step.location)
            new.assign(step.word, ops.assume(word, step.word.range))
            continue
        if earlier := _partner(body, step):
            body.remove(earlier)
            step = _either(earlier, step)
            for operand in step.operands:
                origins.note(operand, step.location)
        body.append(step)
    return replace(replace(loop, body=[]).rewritten(new), body=body)


def _loaded(before: list[Step], load: Load, index: Expr) -> Expr | None:
    """The word, if earlier loads have it, or have each word that a choice of index can give."""
    for earlier in reversed(before):
        if isinstance(earlier, Loop) or (isinstance(earlier, Store) and earlier.array is load.array):
            break
        if isinstance(earlier, Load) and earlier.array is load.array and earlier.index.core is index.core:
            if earlier.word.range == load.word.range:
                # It now serves other paths too, on which other things are known of its index.
                earlier.index = ops.assume(index.core, earlier.index.range | load.index.range)
                earlier.when = ops.ONE
                return ops.read(earlier.word)
    if index.core.op is not Op.MUX:
        return None
    condition, *choices = index.core.args
    words = [_loaded(before, load, choice) for choice in choices]
    return ops.mux(condition, words[0], words[1]) if words[0] and words[1] else None


def _partner(before: list[Step], step: Step) -> Step | None:
    """An earlier store or send that can move down to this one."""
    between: list[Step] = []
    for earlier in reversed(before) if isinstance(step, (Store, Send)) else ():
        if isinstance(earlier, Loop):
            return None
        if getattr(earlier, "array", None) is not getattr(step, "array", None):
            continue
        if type(earlier) is type(step):
            return earlier if all(exclusive(earlier.when, other.when) for other in (*between, step)) else None
        if isinstance(earlier, (Load, Receive)):
            between.append(earlier)
    return None


def _either(first: Step, second: Step) -> Step:
    def chosen(a: Expr, b: Expr) -> Expr:
        return ops.mux(first.when, a, b)

    when = ops.ONE if first.when is ops.not_(second.when) else ops.or_(first.when, second.when)
    if isinstance(first, Store) and isinstance(second, Store):
        return replace(
            second,
            index=chosen(first.index, second.index),
            value=chosen(first.value, second.value),
            when=when,
        )
    assert isinstance(first, Send) and isinstance(second, Send)
    last = chosen(first.last, second.last) if first.last and second.last else None
    return replace(second, values=tuple(map(chosen, first.values, second.values)), last=last, when=when)
