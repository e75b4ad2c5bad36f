"""A list that zip holds is still the same list."""

from hls import Int, kernel


@kernel
def zipped_alias(a: Int[4], f: bool):
    row = [a]
    pairs = zip(row, [1])
    if f:
        row = [1]
    row[0] = 9
    return [p for p, _ in pairs]
