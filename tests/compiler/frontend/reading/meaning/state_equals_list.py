"""`State == list` is False in plain Python; say that it compares as a list, or follow Python."""

from hls import Array, Int, State, kernel

PAST = State(Array[Int[4], 2])


@kernel
def state_equals_list(a: Int[4]):
    return a + (PAST == [0, 0])
