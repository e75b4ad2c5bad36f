"""A list cannot be repeated a fixed-point number of times."""

from hls import Fixed, Int, kernel

ONE = Fixed[4, 1](1)


@kernel
def fixed_times_list(a: Int[4]):
    return [a] * ONE
