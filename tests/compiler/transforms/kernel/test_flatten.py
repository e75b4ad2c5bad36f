from collections.abc import Iterable

import pytest

from hls import Memory, State, UInt, kernel
from hls.compiler.ir import ops
from hls.compiler.ir.verifier import verify_program
from hls.compiler.transforms.kernel.flatten import flatten_nests
from tests.compiler.programs import across, assert_same_beats, own_loops

table = State(Memory[UInt[8], 6], init=[3, 1, 4, 1, 5, 9])
visits = State(UInt[8])


@kernel
def row_sums(grid: Memory[UInt[8], 2, 4]):
    sums: Memory[UInt[12], 2] = [0] * 2
    for i in range(2):
        total = grid[i][0]
        for j in range(4):
            total += grid[i][j]
        sums[i] = total
    return sums


@kernel
def runs(lengths: Iterable[UInt[2]]):
    """The inner loop may make no iteration at all."""
    for length in lengths:
        total = 7
        for i in range(length):
            total += table[i]
            yield i
        yield total


@kernel
def triangle(words: Memory[UInt[8], 8]):
    total = 0
    for i in range(8):
        for j in range(i, 8):
            if words[j] < 40:
                break
            total += words[j]
        if total > 3000:
            break
    return total


@kernel
def overrun(n: UInt[3], rounds: UInt[2]):
    """The inner loop is left by a fault, and what it did to the State before that must last."""
    for _ in range(rounds):
        for i in range(n):
            visits.value = visits.value + table[i] + table[i + 1] & 255
    return visits.value


@kernel
def spans(ends: Memory[UInt[3], 8]):
    """The bounds come from a RAM, and are fetched by a counter of their own."""
    total = 0
    for row in range(7):
        for k in range(ends[row], ends[row + 1]):
            total += k + row
    return total


@kernel
def siblings(words: Memory[UInt[8], 8]):
    total = 0
    for i in range(8):
        for j in range(8):
            total += words[j] & words[i]
        for j in range(8):
            total += words[j] | words[i]
    return total


@kernel
def slow_between(grid: Memory[UInt[8], 2, 64]):
    last = 0
    for i in range(2):
        total = last
        for j in range(64):
            total += grid[i][j]
        last = total * total * total * total >> 8 & 255
    return last


def always_flattened(top, calls_too=False):
    before, _ = across("flatten", top)
    after = flatten_nests(before, lambda nest, flat: True, calls_too)
    verify_program(after)
    assert_same_beats(before, after)
    return after


def test_a_nest_with_work_around_its_inner_loop_becomes_one_loop():
    before, after = across("flatten", row_sums)
    assert [loop.trips for loop in own_loops(before)] == [2, 4]
    (flat,) = own_loops(after)
    assert (flat.trips, [counter.trips for counter in flat.counters]) == (8, [4, 2])


@pytest.mark.parametrize("top", [runs, triangle, spans, overrun])
def test_bounds_and_exits_that_depend_on_the_data_keep_their_meaning(top):
    (flat,) = own_loops(always_flattened(top))
    assert len(flat.sources) == 2 and not flat.counters


def test_calls_are_flattened_too_on_request():
    assert always_flattened(runs, calls_too=True).calls.inner == []


def test_a_fault_does_not_end_the_loop_of_calls():
    calls = always_flattened(overrun, calls_too=True).calls
    assert calls.again is ops.ONE and calls.abort is ops.ZERO


def test_a_loop_that_holds_two_is_left():
    assert len(own_loops(always_flattened(siblings))) == 3


def test_a_nest_is_left_if_the_work_between_would_slow_every_iteration():
    assert len(own_loops(across("flatten", slow_between, packet=128)[1])) == 2
