"""Comparing, or testing `in`, on a constant list of array States uses today's values."""

from hls import Array, Int, State, kernel

PAST = State(Array[Int[4], 2])


class Holder:
    def __len__(self):
        return abs(PAST[0])


HOLDER = Holder()


@kernel
def state_in_constant_list(a: Int[4]):
    PAST[0] = a
    return len(HOLDER)
