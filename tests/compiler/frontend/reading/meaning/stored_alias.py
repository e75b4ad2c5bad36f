"""A list that an assignment has stored in another is still the same list."""

from hls import Int, kernel


@kernel
def stored_alias(a: Int[4], f: bool):
    rows, row = [[0]], [a]
    rows[0] = row
    if f:
        row = [1]
    row[0] = 9
    return rows[0][0]
