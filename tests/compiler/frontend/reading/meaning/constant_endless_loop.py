"""A while loop on constants that never ends is refused promptly."""

from hls import UInt, kernel


@kernel
def constant_endless_loop(b: UInt[3]):
    n = 0
    while n != 9:
        n >>= 1
        b ^= n
    return b
