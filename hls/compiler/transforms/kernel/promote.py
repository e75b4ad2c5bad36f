"""Keeps a State array in registers, where a RAM would have too few ports for it."""

from collections import Counter
from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.program import (
    Array,
    Carried,
    Load,
    Program,
    Step,
    Store,
    Substitution,
    all_steps,
    register,
)

MOST_ACCESSES = 32  # in one call. With more it is a shift register or the like, and is not tried as a RAM.


def promotable(program: Program) -> dict[Array, int]:
    """The State arrays that may be registers, since no loop uses them, and how often a call uses each."""
    in_loops = {getattr(step, "array", None) for step in all_steps(program.calls.inner)}
    used = Counter(step.array for step in program.calls.body if isinstance(step, (Load, Store)))
    return {
        a: n for a, n in used.items() if a.initial is not None and not a.must_be_ram and a not in in_loops
    }


def promote_arrays(program: Program, all_of_them: bool = False) -> Program:
    nets = {
        array: [
            register(f"{array.name}_{n}", array.range, word) for n, word in enumerate(array.initial or ())
        ]
        for array, uses in promotable(program).items()
        if all_of_them or uses > MOST_ACCESSES
    }
    if not nets:
        return program
    words = {array: list(map(ops.read, registers)) for array, registers in nets.items()}
    new, body = Substitution(program.origins), list[Step]()
    for step in (step.rewritten(new) for step in program.calls.body):
        if isinstance(step, Load) and step.array in words:
            chosen = words[step.array]
            new.assign(
                step.word,
                chosen[step.index.detail] if step.index.is_const else ops.select(step.index, chosen),
            )
            program.origins.note(new(ops.read(step.word)), step.location)
        elif isinstance(step, Store) and step.array in words:
            _store(words[step.array], step)
        else:
            body.append(step)
    carried = [each.rewritten(new) for each in program.calls.carried]
    for array, registers in nets.items():
        carried += [
            Carried(net, ops.const(net.init), word) for net, word in zip(registers, words[array], strict=True)
        ]
    return program.with_calls(replace(program.calls, body=body, carried=carried))


def _store(words: list[Expr], store: Store) -> None:
    for position in range(store.index.range.lo, store.index.range.hi + 1):
        chosen = ops.and_(store.when, ops.eq(store.index, ops.const(position)))
        words[position] = ops.mux(chosen, store.value, words[position])
