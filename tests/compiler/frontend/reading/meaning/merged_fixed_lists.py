"""Global lists that are equal in value may differ in type."""

from hls import Fixed, kernel

COARSE, FINE = [Fixed[8, 0](1)], [Fixed[8, 4](1)]


@kernel
def merged_fixed_lists(f: bool):
    return (COARSE if f else FINE)[0] >> 1
