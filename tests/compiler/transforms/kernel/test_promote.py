import pytest

from hls import Array, Memory, State, UInt, kernel
from tests.compiler.programs import across

line = State(Array[UInt[8], 64], init=list(range(64)))
long_line = State(Array[UInt[8], 256], init=list(range(256)))
memory = State(Memory[UInt[8], 64], init=list(range(64)))


@kernel
def shift(x: UInt[8]):
    oldest = line[63]
    line[:] = [x, *line[:-1]]
    return oldest


@kernel
def swap(at: UInt[6], x: UInt[8]):
    old = line[at]
    if x & 1:
        line[at] = x
    return old


@kernel
def swap_in_memory(at: UInt[6], x: UInt[8]):
    old, memory[at] = memory[at], x
    return old


@kernel
def summed(x: UInt[8]):
    long_line[x] = 0
    total = 0
    for i in range(256):
        total += long_line[i]
    return total


def test_a_shift_register_becomes_carried_values_with_its_first_contents():
    before, after = across("promote arrays", shift, packet=16)
    assert (len(before.arrays), after.arrays) == (1, [])
    assert [each.initial.detail for each in after.calls.carried] == list(range(64))


def test_an_array_with_few_accesses_is_promoted_only_on_request():
    before, after = across("promote arrays", swap)
    assert after is before
    assert across("promote arrays", swap, in_registers=True)[1].arrays == []


@pytest.mark.parametrize("top", [swap_in_memory, summed])
def test_a_memory_and_an_array_that_a_loop_uses_stay_rams(top):
    before, after = across("promote arrays", top, packet=1, in_registers=True)
    assert after is before and after.arrays
