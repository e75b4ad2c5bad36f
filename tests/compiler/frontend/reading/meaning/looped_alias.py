"""A loop goes on over its list, though the name is rebound on one path."""

from hls import Array, Int, kernel


@kernel
def looped_alias(f: bool, v: Array[Int[4], 4]):
    t = 0
    for e in v:
        t += e
        if f:
            v = [0, 0, 0, 0]
        v[3] = 5
    return t
