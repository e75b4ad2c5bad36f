"""Splits an array into banks by the low bits of its index, where an unrolled loop uses each bank apart."""

from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.linear import linear
from hls.compiler.ir.program import Array, Load, Loop, Program, Step, Store, Substitution, with_accesses
from hls.lang.numbers import Range

MOST_BANKS = 64


def bank_arrays(program: Program) -> Program:
    counts: dict[Array, int] = {}
    for loop in (step for step in program.steps if isinstance(step, Loop) and step.unroll > 1):
        accesses = [step for step in loop.body if isinstance(step, (Load, Store))]
        for array in dict.fromkeys(step.array for step in accesses):
            count = _best_count([step for step in accesses if step.array is array])
            counts[array] = max(count, counts.get(array, 1))
    banks = {array: _banks(array, count) for array, count in counts.items() if count > 1}
    if not banks:
        return program

    def split(step: Load | Store, new: Substitution) -> list[Step]:
        return _in_banks(step, banks[step.array], new) if step.array in banks else [step]

    return with_accesses(program, split)


def _split(index: Expr, count: int) -> tuple[int, Expr] | None:
    """The bank and the index within it, if the bank is the same in every iteration."""
    terms = linear(index)
    row, bank = divmod(terms.pop(ops.ONE, 0), count)
    if any(factor % count for factor in terms.values()):
        return None
    within = ops.const(row)
    for term, factor in terms.items():
        within = ops.add(ops.mul(term, ops.const(factor // count)), within)
    return bank, within


def _best_count(accesses: list[Load | Store]) -> int:
    """The fewest banks that bring the busiest one down as far as banks can."""

    def cycles(count: int) -> int | None:
        splits = [_split(step.index, count) for step in accesses]
        if None in splits:
            return None
        each = [
            [s for s, split in zip(accesses, splits, strict=True) if split and split[0] == n]
            for n in range(count)
        ]
        return max(max(-(-len(steps) // 2), sum(isinstance(s, Store) for s in steps)) for steps in each)

    counts = (1 << n for n in range(min(MOST_BANKS, accesses[0].array.length).bit_length()))
    return min((needed, count) for count in counts if (needed := cycles(count)) is not None)[1]


def _banks(array: Array, count: int) -> list[Array]:
    length = -(-array.length // count)

    def contents(bank: int) -> tuple[int, ...] | None:
        return array.initial and (*array.initial[bank::count], *array.initial[:1])[:length]

    return [
        replace(array, name=f"{array.name}_bank{n}", length=length, initial=contents(n)) for n in range(count)
    ]


def _in_banks(step: Load | Store, banks: list[Array], new: Substitution) -> list[Step]:
    bits, rows = len(banks).bit_length() - 1, Range.below(banks[0].length)
    if split := _split(step.index, len(banks)):
        return [replace(step, array=banks[split[0]], index=ops.assume(split[1], rows))]
    which, row = ops.bits(step.index, 0, bits), ops.assume(ops.shr(step.index, ops.const(bits)), rows)
    if isinstance(step, Store):
        chosen = (ops.and_(step.when, ops.eq(which, ops.const(n))) for n in range(len(banks)))
        return [
            replace(step, array=bank, index=row, when=when) for bank, when in zip(banks, chosen, strict=True)
        ]
    loads = [replace(step, word=replace(step.word), array=bank, index=row) for bank in banks]
    words = [ops.read(load.word) for load in loads]
    new.assign(step.word, words[which.detail] if which.is_const else ops.select(which, words))
    return list(loads)
