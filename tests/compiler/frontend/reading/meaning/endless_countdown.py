"""A while loop that may never end, on a constant or on data, is compiled or refused promptly."""

from hls import UInt, kernel


@kernel
def endless_countdown(b: UInt[3]):
    n, u = b, 0
    while n != 9:
        n -= 1
        u ^= n
    return u
