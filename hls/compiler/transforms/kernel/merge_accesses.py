"""Lets accesses share a port: those of one word, and stores or sends that exclude each other."""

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
        if earlier := _overwritten(body, step) or _partner(body, step):
            step = (
                _later_row(earlier, step) if earlier is _overwritten(body, step) else _either(earlier, step)
            )
            body.remove(earlier)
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


def _overwritten(before: list[Step], step: Step) -> Step | None:
    """The store just before to the same wide word, as when its elements are assigned one by one."""
    for earlier in reversed(before) if isinstance(step, Store) and step.array.is_wide else ():
        assert isinstance(step, Store)
        if isinstance(earlier, Loop) or getattr(earlier, "array", None) is step.array:
            return earlier if isinstance(earlier, Store) and earlier.index.core is step.index.core else None
    return None


def _later_row(first: Step, second: Step) -> Step:
    """Only the elements in which the two differ need a multiplexer."""
    assert isinstance(first, Store) and isinstance(second, Store)
    if first.when is second.when:
        return second
    value = ops.mux(second.when, second.value, first.value)
    if (new := second.value.core).op is Op.CONCAT and sum(new.detail) == second.array.range.bits:
        lows = [sum(new.detail[n + 1 :]) for n in range(len(new.args))]
        old = [ops.bits(first.value.core, low, bits) for low, bits in zip(lows, new.detail, strict=True)]
        lanes = [_over(second.when, a, b) for a, b in zip(new.args, old, strict=True)]
        value = ops.concat(list(zip(lanes, new.detail, strict=True)))
    index = ops.assume(second.index.core, first.index.range | second.index.range)
    when = first.when if _implies(second.when, first.when) else ops.or_(first.when, second.when)
    return replace(second, index=index, value=value, when=when)


def _over(when: Expr, new: Expr, old: Expr) -> Expr:
    has_it = old.core.op is Op.MUX and old.core.args[1].core is new.core and _implies(when, old.core.args[0])
    return old if has_it else ops.mux(when, new, old)


def _implies(a: Expr, b: Expr) -> bool:
    return _literals(b) <= _literals(a)


@functools.lru_cache(maxsize=1024)
def _literals(condition: Expr) -> frozenset[Expr]:
    """It holds if and only if they all do. A test that nothing has faulted has one for each check."""
    if condition.op is Op.AND and all(arg.is_bit for arg in condition.args):
        return _literals(condition.args[0]) | _literals(condition.args[1])
    if (either := ops.not_(condition)).op is Op.OR and all(arg.is_bit for arg in either.args):
        return _literals(ops.not_(either.args[0])) | _literals(ops.not_(either.args[1]))
    return frozenset([condition]) - {ops.ONE}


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
