"""Sets compare as sets."""

from hls import Int, UInt, kernel


@kernel
def equal_sets(a: Int[4], b: UInt[3]):
    return {a, b} == {b, a}
