"""An inner kernel gets a copy of an array, as it does from Python."""

from hls import Array, Int, kernel


@kernel
def clear_first(p: Array[Int[4], 4]):
    p[0] = 0
    return 1


@kernel
def inner_kernel_copy(v: Array[Int[4], 4]):
    clear_first(v)
    return v
