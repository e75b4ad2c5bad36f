from collections import deque
from collections.abc import Iterable

from hls import Array, Int, Memory, UInt, kernel
from tests.compiler.programs import across


@kernel
def delays(samples: Iterable[Array[Int[6], 3]]):
    lines = [deque([-1] * 70, maxlen=70) for _ in range(3)]
    for x in samples:
        for line, sample in zip(lines, x, strict=True):
            line.append(sample)
        yield [line[-3] for line in lines]


@kernel
def one_feeds_the_other(x: UInt[8], place: UInt[2]):
    a: Memory[UInt[8], 70] = [0] * 70
    b: Memory[UInt[8], 70] = [0] * 70
    a[place] = x
    b[place] = a[1] ^ 5
    return b[1]


def test_rams_with_the_same_accesses_are_one():
    before, after = across("pack", delays)
    assert len(before.arrays) == 3 and [array.range for array in after.arrays] == [UInt[18]]


def test_they_stay_apart_if_a_load_must_come_between_their_stores():
    assert len(across("pack", one_feeds_the_other)[1].arrays) == 2
