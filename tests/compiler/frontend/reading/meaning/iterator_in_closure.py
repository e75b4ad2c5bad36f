"""An iterator that a closure reads is used up by the first call."""

from hls import Array, Int, kernel


@kernel
def iterator_in_closure(v: Array[Int[4], 4]):
    rest = reversed(v)

    def total():
        return sum(rest)

    return total(), total()
