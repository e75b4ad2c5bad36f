"""+= stores its result though the right side is 0 and has assigned the variable."""

from hls import UInt, kernel


@kernel
def add_zero_walrus(k: UInt[2]):
    t = 1
    t += k and (t := 0)
    return t
