"""+= on a global deque, array or bytearray changes it for the next call."""

import collections

from hls import Int, kernel

RECENT = collections.deque([1])


@kernel
def grown_deque(a: Int[4]):
    recent = RECENT
    recent += [1]
    return a + len(recent)
