"""A kernel with a while loop takes no ii, so its earlier for loops should not be unrolled first."""

from hls import Array, State, UInt, kernel

cost = State(Array[UInt[8], 4096])


@kernel
def fill_then_walk(seed: UInt[8], start: UInt[12]):
    for row in range(1, 64):
        for column in range(1, 64):
            at = row * 64 + column
            cost[at] = min(cost[at - 1], cost[at - 64] ^ seed) // 2 + 1
    at = start
    while at and cost[at] > 1:
        at -= 1
    return at
