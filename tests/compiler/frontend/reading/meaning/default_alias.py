"""A list that is a default argument is still the same list."""

from hls import Int, kernel


@kernel
def default_alias(a: Int[4], f: bool):
    row = [a]

    def first(p=row):
        return p[0]

    if f:
        row = [1]
    row[0] = 9
    return first()
