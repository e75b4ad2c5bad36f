"""A failed assert evaluates its message, which may write a State."""

from hls import Int, State, UInt, kernel

LAST = State(Int[6])


def note(p):
    LAST.value = p
    return p


@kernel
def assert_message(a: Int[4], k: UInt[2]):
    before = LAST.value
    assert k != 1, note(a)
    return before
