"""An extended slice given too few elements is refused or a fault, with no traceback."""

from hls import Array, Int, kernel


@kernel
def short_extended_slice(a: Int[4], v: Array[Int[4], 4]):
    v[::2] = [a]
    return v
