"""A list inside nested tuples is still the same list."""

from hls import Int, kernel


@kernel
def nested_tuple_alias(a: Int[4], f: bool):
    row = [a]
    held = ((row,),)
    if f:
        row = [1]
    row[0] = 9
    return held[0][0][0]
