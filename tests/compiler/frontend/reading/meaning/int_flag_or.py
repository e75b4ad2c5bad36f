"""`n | IntFlag` is the flag's own __ror__, which differs for a negative n."""

import enum

from hls import Int, kernel


class Flags(enum.IntFlag):
    READ, WRITE = 1, 4


@kernel
def int_flag_or(a: Int[4]):
    return a | Flags.READ
