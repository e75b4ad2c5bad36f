"""A set is looped over in its own order, and holds no duplicates, even if it is constant."""

from hls import Int, kernel


@kernel
def set_order(a: Int[4]):
    for e in {3, 1, 2}:
        a = 2 * a + e
    return a
