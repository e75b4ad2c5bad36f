""":= converts to the variable's type in the callable, as in the circuit."""

from hls import Fixed, UInt, kernel


@kernel
def typed_walrus(k: UInt[2]):
    level: Fixed[8, 2] = 0
    (level := k)
    return level >> 1
