"""Two elements of a NumPy mask add as a logical or (and - or a sign raises TypeError)."""

import numpy as np

from hls import UInt, kernel

MASK = np.array([True, False, True, True])


@kernel
def mask_sum(k: UInt[2]):
    return MASK[k] + MASK[0]
