"""zip of one iterator twice gives neighbouring pairs."""

from hls import Array, Int, kernel


@kernel
def pairs_from_one_iterator(v: Array[Int[4], 4]):
    return sum(p * q for p, q in zip(*[reversed(v)] * 2))
