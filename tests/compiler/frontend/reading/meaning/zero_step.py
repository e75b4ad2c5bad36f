"""A slice with step 0 is refused or a fault, with no traceback."""

from hls import Array, Int, kernel


@kernel
def zero_step(v: Array[Int[4], 4]):
    return v[::0]
