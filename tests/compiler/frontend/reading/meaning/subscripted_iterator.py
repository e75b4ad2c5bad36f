"""An iterator cannot be indexed, measured or reversed: Python raises TypeError."""

from hls import Array, Int, kernel


@kernel
def subscripted_iterator(v: Array[Int[4], 4]):
    return reversed(v)[0] + len(reversed(v))
