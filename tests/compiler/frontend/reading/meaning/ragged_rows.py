"""A row that is too short faults only when the data chooses it."""

from hls import UInt, kernel

ROWS = [[], [1], [2, 3], [4, 5, 6]]


@kernel
def ragged_rows(k: UInt[2], f: bool):
    return ROWS[k][-1] if f else 0
