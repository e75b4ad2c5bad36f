"""The argument of a raise is evaluated, and may write a State."""

from hls import Int, State, UInt, kernel

LAST = State(Int[6])


def note(p):
    LAST.value = p
    return p


@kernel
def raised_argument(a: Int[4], k: UInt[2]):
    before = LAST.value
    if k == 1:
        raise ValueError(note(a))
    return before
