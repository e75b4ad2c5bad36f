import math

from hls import UInt, kernel

INDEX_BITS, FRACTION = 10, 8
SIZE, ONE = 1 << INDEX_BITS, 1 << FRACTION
# An index in the lowest quarter is the value itself. Any other stands for all up to the next one.
ROOTS = [round(math.sqrt(i)) * ONE if i < SIZE // 4 else round(math.sqrt(i + 0.5) * ONE) for i in range(SIZE)]


@kernel(ii=1)
def table_root(x: UInt[32]):
    """The square root, from a table of the leading bits."""
    pairs = ((x >> INDEX_BITS).bit_length() + 1) // 2
    root = ROOTS[(x >> 2 * pairs) % SIZE] << pairs
    return (root + ONE // 2) >> FRACTION
