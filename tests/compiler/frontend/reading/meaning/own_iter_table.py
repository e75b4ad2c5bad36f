"""Indexing uses __getitem__, and not __iter__."""

from hls import UInt, kernel


class Backwards(list):
    def __iter__(self):
        return iter(self[::-1])


TABLE = Backwards([1, 2, 3, 5])


@kernel
def own_iter_table(k: UInt[2]):
    return TABLE[k]
