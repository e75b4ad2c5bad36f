"""An iterator held in a list or tuple is used up by its first run."""

from hls import Array, Int, kernel


@kernel
def iterator_in_list(v: Array[Int[4], 4]):
    held = [reversed(v)]
    return sum(held[0]), sum(held[0])
