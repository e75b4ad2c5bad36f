"""A nonlocal assignment converts to the variable's type in the callable, as in the circuit."""

from hls import Fixed, UInt, kernel


@kernel
def typed_nonlocal(k: UInt[2]):
    level: Fixed[8, 2] = 0

    def put():
        nonlocal level
        level = k

    put()
    return level >> 1
