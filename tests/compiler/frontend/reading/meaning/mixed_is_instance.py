"""isinstance(x, int) is False for a table entry that is a NumPy bool."""

import numpy as np

from hls import UInt, kernel

MASK = np.array([True, False, True, True])


@kernel
def mixed_is_instance(k: UInt[2]):
    return isinstance(MASK[k], int)
