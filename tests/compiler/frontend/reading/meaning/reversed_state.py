"""A loop over reversed(State) sees what its body has written."""

from hls import Array, Int, State, kernel

PAST = State(Array[Int[5], 4], [1, 2, 3, 4])


@kernel
def reversed_state(a: Int[4]):
    t = 0
    for e in reversed(PAST):
        PAST[0] = a
        t += e
    return t
