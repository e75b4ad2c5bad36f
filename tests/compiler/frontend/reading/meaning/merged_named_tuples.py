"""A named tuple or tuple subclass that a branch chooses keeps its type."""

from hls import UInt, kernel


class Ring(tuple):
    def __getitem__(self, i):
        return tuple.__getitem__(self, i % 2)


ONE, OTHER = Ring((1, 2)), Ring((3, 4))


@kernel
def merged_named_tuples(f: bool, k: UInt[2]):
    return (ONE if f else OTHER)[k]
