"""enumerate's start must be an integer."""

from hls import Array, Fixed, Int, kernel

ONE = Fixed[4, 1](1)


@kernel
def fixed_enumerate(v: Array[Int[4], 4]):
    return [i + e for i, e in enumerate(v, ONE)]
