"""`t[0] += [..]` on a tuple raises TypeError after it has changed the list."""

from hls import Int, kernel


@kernel
def tuple_element_add(a: Int[4]):
    held = ([1],)
    held[0] += [a]
    return held[0]
