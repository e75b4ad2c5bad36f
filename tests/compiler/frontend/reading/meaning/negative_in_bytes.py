"""`n in bytes` raises ValueError for a negative n."""

from hls import Int, kernel


@kernel
def negative_in_bytes(a: Int[4]):
    return a in b"\x01\x07"
