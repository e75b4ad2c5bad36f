"""accumulate calls its function only as the loop asks for each total."""

import itertools

from hls import Array, Int, kernel


@kernel
def accumulate_order(v: Array[Int[4], 4]):
    t = 0

    def note(p, q):
        return p + t

    for e in itertools.accumulate(v, note):
        t += e
    return t
