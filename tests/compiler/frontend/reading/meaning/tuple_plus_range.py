"""A tuple cannot be joined with a range or a list: Python raises TypeError."""

from hls import Array, Int, kernel


@kernel
def tuple_plus_range(v: Array[Int[4], 4]):
    return tuple(v) + [1]
