"""A print whose argument raises is a fault."""

from hls import UInt, kernel


@kernel
def printed_fault(k: UInt[2]):
    print(12 // k)
    return k
