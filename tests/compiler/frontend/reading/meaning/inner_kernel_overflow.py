"""An inner kernel's argument that does not fit its type is a fault, or refused."""

from hls import Int, UInt, kernel


@kernel
def nibble(p: UInt[4]):
    return p


@kernel
def inner_kernel_overflow(a: Int[4]):
    return nibble(a)
