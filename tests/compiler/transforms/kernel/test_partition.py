import pytest

from hls import Memory, State, UInt, kernel
from hls.compiler.ir.program import Store
from tests.compiler.programs import across, steps

lines = State(Memory[UInt[8], 2, 4], init=[[1, 2, 3, 4], [5, 6, 7, 8]])
words = State(Memory[UInt[8], 8], init=list(range(8)))


@kernel
def shifted(column: UInt[2], row: UInt[1], x: UInt[8]):
    lines[0][column] = lines[1][column]
    lines[1][column] = x
    return lines[row][3 - column]


@kernel
def halves(at: UInt[2], anywhere: UInt[3], x: UInt[8]):
    """The last store can reach either block."""
    for i in range(at):
        words[i], words[4 + i] = x, i
    words[anywhere] = 255 - x
    return words[at], words[4 + at]


@kernel
def overlapping(at: UInt[2], x: UInt[8]):
    words[at], words[at + 3] = x, at
    return words[x & 7]


@kernel
def fixed_places(at: UInt[3], x: UInt[8]):
    words[0], words[7] = x, at
    return words[at]


def test_each_row_that_an_iteration_stores_to_becomes_a_ram_with_its_own_contents():
    _, after = across("partition", shifted)
    assert sorted(array.initial for array in after.arrays) == [(1, 2, 3, 4), (5, 6, 7, 8)]
    assert len({store.array for store in steps(after, Store)}) == len(steps(after, Store)) == 2


def test_a_store_that_can_reach_several_blocks_goes_to_the_right_one():
    before, after = across("partition", halves)
    assert (len(steps(before, Store)), len(steps(after, Store)), len(after.arrays)) == (3, 4, 2)


@pytest.mark.parametrize("top", [overlapping, fixed_places])
def test_stores_that_overlap_or_are_constant_leave_an_array_whole(top):
    before, after = across("partition", top)
    assert after is before
