import pytest

from hls import Array, Memory, State, UInt, kernel
from hls.compiler.ir.expr import Op
from hls.compiler.ir.program import all_expressions
from tests.compiler.programs import across, count, own_loops

sums = State(Array[UInt[8], 5])
words = State(Memory[UInt[8], 5], init=[3, 200, 77, 130, 18])


@kernel
def in_order(x: UInt[8]):
    for i in range(5):
        sums[i] = sums[i] + (words[i] ^ x) & 255
    return list(sums)


@kernel
def twice_if_odd(x: UInt[8]):
    total = 0
    for i in range(5):
        sums[i] = sums[i] + 3 & 255
        if (words[i] ^ x) & 1:
            sums[i] ^= words[i] ^ x
        total += sums[i]
    return total, sums[1]


@kernel
def out_of_turn(x: UInt[8]):
    for i in range(5):
        sums[i] = sums[2] + (words[i] ^ x) & 255
    return list(sums)


@kernel
def stops_early(x: UInt[8]):
    for i in range(5):
        sums[i] = sums[i] + (words[i] ^ x) & 255
        if (words[i] ^ x) < 60:
            break
    return list(sums)


@kernel
def faults(x: UInt[8]):
    for i in range(5):
        assert (words[i] ^ x) > 40
        sums[i] = sums[i] + (words[i] ^ x) & 255
    return list(sums)


def multiplexers(program):
    return count(Op.MUX, *all_expressions(own_loops(program)))


@pytest.mark.parametrize("function, left", [(in_order, 0), (twice_if_odd, 1)])
def test_a_list_that_is_gone_through_in_order_needs_no_multiplexers(function, left):
    before, after = across("rotate", function)
    assert multiplexers(before) >= 9 and multiplexers(after) == left


@pytest.mark.parametrize("function", [out_of_turn, stops_early, faults])
def test_any_other_keeps_its_places(function):
    across("rotate", function)
