"""An inner kernel's array is a list, whatever sequence it was given."""

from hls import Array, Int, kernel


@kernel
def padded(p: Array[Int[4], 2]):
    return p + [1]


@kernel
def inner_kernel_tuple(a: Int[4]):
    return padded((a, 2))
