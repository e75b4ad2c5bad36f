"""A generator expression reads its variables when it is run, not when it is made."""

from hls import Array, Int, kernel


@kernel
def late_generator(a: Int[4], v: Array[Int[4], 4]):
    scaled = (e + a for e in v)
    a = 100
    return sum(scaled)
