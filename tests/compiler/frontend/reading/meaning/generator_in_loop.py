"""A generator or map that a for loop runs sees what the body has changed."""

from hls import Array, Int, kernel


@kernel
def generator_in_loop(v: Array[Int[4], 4]):
    t = 1
    for e in map(lambda e: e + t, v):
        t += e
    return t
