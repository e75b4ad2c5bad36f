"""math.isqrt and gcd take no fixed-point number."""

import math

from hls import Fixed, kernel


@kernel
def fixed_isqrt(x: Fixed[6, 2]):
    return math.gcd(x, 0)
