"""A slice before a data index in a NumPy subscript takes a column."""

import numpy as np

from hls import UInt, kernel

TABLE = np.arange(16).reshape(4, 4)


@kernel
def sliced_column(k: UInt[2]):
    return max(TABLE[1:, k])
