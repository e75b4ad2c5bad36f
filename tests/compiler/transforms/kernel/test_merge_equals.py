from collections.abc import Iterable

from hls import UInt, kernel
from tests.compiler.programs import across, own_loops


@kernel
def twins(words: Iterable[UInt[8]]):
    """`a` and `b` are equal only because `c` and `d` are."""
    a = b = c = d = 0
    for x in words:
        a, b, c, d = c ^ x, d ^ x, a + 1 & 255, b + 1 & 255
        yield a + 2 * b + 4 * c + 8 * d


@kernel
def alike_at_first(words: Iterable[UInt[8]]):
    """The two lines differ at one end, and that takes a while to reach the other."""
    one, other, late, early = [0] * 6, [0] * 6, 0, 1
    for x in words:
        one, other = [x, *one[:-1]], [x ^ 1, *other[:-1]]
        late, early = late + x & 255, early + x & 255
        yield one[-1], other[-1], late, early


def carried(program):
    return sum(len(loop.carried) for loop in own_loops(program))


def test_values_that_start_and_change_alike_are_one():
    before, after = across("merge equals", twins)
    assert carried(after) == carried(before) - 2


def test_any_that_ever_differ_stay_apart():
    before, after = across("merge equals", alike_at_first)
    assert carried(after) == carried(before)
