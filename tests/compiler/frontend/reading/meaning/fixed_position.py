"""A fixed-point constant is no position, slice bound or count: Python raises TypeError."""

from hls import Array, Fixed, Int, kernel

HALF = Fixed[4, 1](0.5)


@kernel
def fixed_position(v: Array[Int[4], 4]):
    return v.pop(HALF), v[:HALF]
