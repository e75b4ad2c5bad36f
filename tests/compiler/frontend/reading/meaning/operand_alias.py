"""A list that is a pending operand is still the same list."""

from hls import Int, kernel


@kernel
def operand_alias(a: Int[4], f: bool):
    row = [a]

    def renew():
        nonlocal row
        if f:
            row = [1]
        row[0] = 9
        return [0]

    return row + renew()
