"""A NumPy bool cannot index a list: Python raises TypeError."""

import numpy as np

from hls import Array, Int, UInt, kernel

MASK = np.array([True, False, True, True])


@kernel
def mask_indexes_list(k: UInt[2], v: Array[Int[4], 4]):
    return v[MASK[k]]
