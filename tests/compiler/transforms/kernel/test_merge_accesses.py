from collections.abc import Iterable

import pytest

from hls import Memory, State, UInt, kernel
from hls.compiler.ir import ops
from hls.compiler.ir.program import Load, Send, Store
from hls.compiler.transforms.kernel.merge_accesses import exclusive
from tests.compiler.programs import across, inputs, steps

words = State(Memory[UInt[8], 4], init=[1, 2, 3, 4])


@kernel
def either_store(a: UInt[2], b: UInt[2], x: UInt[8]):
    if x & 1:
        words[a] = x
    else:
        words[b] = 255 - x
    return words[0]


@kernel
def both_stores(a: UInt[2], b: UInt[2], x: UInt[8]):
    if x & 1:
        words[a] = x
    if x & 2:
        words[b] = 255 - x
    return words[0]


@kernel
def either_load(a: UInt[2], x: UInt[8]):
    return words[a] + x if x & 1 else words[a] ^ x


@kernel
def store_between(a: UInt[2], b: UInt[2], x: UInt[8]):
    old = words[a]
    words[b] = x
    return old, words[a]


@kernel
def either_send(samples: Iterable[UInt[8]]):
    for x in samples:
        if x & 1:
            yield x + 1
        else:
            yield x >> 1


@kernel
def both_sends(samples: Iterable[UInt[8]]):
    for x in samples:
        if x & 1:
            yield x + 1
        yield x >> 1


@pytest.mark.parametrize(
    ("top", "kind", "left"),
    [
        (either_store, Store, 1),
        (both_stores, Store, 2),
        (either_load, Load, 1),
        (store_between, Load, 2),
        (either_send, Send, 1),
        (both_sends, Send, 2),
    ],
)
def test_two_accesses_become_one_only_where_that_changes_nothing(top, kind, left):
    assert [len(steps(program, kind)) for program in across("merge accesses", top)] == [2, left]


def test_predicates_exclude_each_other_only_if_one_denies_a_part_of_the_other():
    a, b, c = inputs(a=UInt[1], b=UInt[1], c=UInt[1])
    assert exclusive(ops.and_(a, b), ops.and_(c, ops.not_(a)))
    assert exclusive(ops.or_(ops.and_(a, b), ops.and_(a, c)), ops.not_(a))
    assert not exclusive(ops.and_(a, b), ops.and_(a, c))
    assert not exclusive(ops.or_(a, b), ops.not_(a))
