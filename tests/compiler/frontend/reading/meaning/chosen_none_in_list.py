"""`is None` on an element of a local list that the data chooses."""

from hls import Int, UInt, kernel


@kernel
def chosen_none_in_list(a: Int[4], k: UInt[2]):
    return [a, None, 1, None][k] is None
