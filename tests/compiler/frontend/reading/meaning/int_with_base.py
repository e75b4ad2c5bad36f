"""int(n, 2) raises TypeError for a number."""

from hls import Int, kernel


@kernel
def int_with_base(a: Int[4]):
    return int(a, 2)
