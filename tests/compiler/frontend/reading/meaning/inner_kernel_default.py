"""An inner kernel's default is converted to its type."""

from hls import Fixed, Int, kernel


@kernel
def offset(p: Int[4], q: Fixed[6, 2] = 1):
    return p + (q >> 1)


@kernel
def inner_kernel_default(a: Int[4]):
    return offset(a)
