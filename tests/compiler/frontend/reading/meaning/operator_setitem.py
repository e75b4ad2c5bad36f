"""operator.setitem, iadd and delitem change a list of constants in place."""

import operator

from hls import Int, kernel


@kernel
def operator_setitem(a: Int[4]):
    m = [1, 2]
    operator.setitem(m, 0, 5)
    return a + m[0]
