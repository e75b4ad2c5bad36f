"""An element of a NumPy mask is not True, nor an instance of bool or int."""

import numpy as np

from hls import Int, kernel

MASK = np.array([True, False])


@kernel
def mask_is_true(a: Int[4]):
    return a + (MASK[0] is True) + isinstance(MASK[0], bool)
