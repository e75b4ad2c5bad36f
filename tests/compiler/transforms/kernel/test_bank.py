import pytest

from hls import Memory, State, UInt, kernel, unroll
from hls.compiler.ir.program import Load
from tests.compiler.programs import across, own_loops

table = State(Memory[UInt[8], 15], init=list(range(10, 25)))


def summed(factor):
    @kernel
    def top(words: Memory[UInt[8], 16]):
        total = 0
        for i in unroll(range(16), factor):
            total += words[i] * i
        return total

    return top


@kernel
def stirred(at: UInt[3], x: UInt[8]):
    for i in unroll(range(14), 2):
        table[i] ^= x
    return table[at], table[14]


@kernel
def gathered(words: Memory[UInt[4], 16]):
    total = 0
    for i in unroll(range(16), 4):
        total += words[words[i]]
    return total


@pytest.mark.parametrize(("factor", "banks"), [(4, 2), (8, 4)])
def test_there_are_as_few_banks_as_give_each_read_a_port(factor, banks):
    _, after = across("bank", summed(factor), packet=16)
    assert [array.length for array in after.arrays] == [16 // banks] * banks
    loaded = [step.array for step in own_loops(after)[0].body if isinstance(step, Load)]
    assert [loaded.count(array) for array in after.arrays] == [2] * banks


def test_each_store_gets_a_bank_and_a_state_deals_out_its_contents():
    even, odd = across("bank", stirred)[1].arrays
    assert (even.initial, odd.initial[:7]) == (tuple(range(10, 25, 2)), tuple(range(11, 25, 2)))


@pytest.mark.parametrize("top", [summed(1), summed(2), gathered], ids=["rolled", "two ports", "any bank"])
def test_an_array_stays_whole_where_banks_would_not_help(top):
    before, after = across("bank", top, packet=16)
    assert after is before
