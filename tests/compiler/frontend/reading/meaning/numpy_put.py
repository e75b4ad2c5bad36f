"""A NumPy function that changes a table changes it on every call."""

import numpy as np

from hls import Int, kernel

COUNT = np.zeros(1, int)


@kernel
def numpy_put(a: Int[4]):
    np.add(COUNT, 1, out=COUNT)
    return a + COUNT[0]
