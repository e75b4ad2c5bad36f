"""A bool that indexes a NumPy array is a mask, which adds an axis."""

import numpy as np

from hls import kernel

TABLE = np.array([3, 5])


@kernel
def bool_indexes_numpy(f: bool):
    return TABLE[f]
