"""A fixed-point number is no bound of a range: Python raises TypeError."""

from hls import Fixed, kernel


@kernel
def fixed_range(x: Fixed[6, 2]):
    t = 0
    for _ in range(x):
        t += 1
    return t
