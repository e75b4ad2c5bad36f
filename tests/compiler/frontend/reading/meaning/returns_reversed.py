"""A returned iterator should be refused, and not break the model."""

from hls import Array, UInt, kernel


@kernel
def returns_reversed(v: Array[UInt[8], 4]):
    return reversed(v)
