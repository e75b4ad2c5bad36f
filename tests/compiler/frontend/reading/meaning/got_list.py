"""dict.get gives the list itself, and a change to it lasts."""

from hls import Int, kernel

ROWS = {1: [0]}


@kernel
def got_list(a: Int[4]):
    row = ROWS.get(1)
    row[0] += 1
    return a + row[0]
