"""A NumPy bool over zero gives 0 and a warning, not ZeroDivisionError; refuse it, or say so."""

import numpy as np

from hls import UInt, kernel

MASK = np.array([True, False, True, True])


@kernel
def mask_remainder(b: UInt[3], k: UInt[2]):
    return MASK[k] % b
