"""A list that append, insert or extend has stored is still the same list."""

from hls import Int, kernel


@kernel
def appended_alias(a: Int[4], f: bool):
    rows, row = [], [a]
    rows.append(row)
    if f:
        row = [1]
    row[0] = 9
    return rows[0][0]
