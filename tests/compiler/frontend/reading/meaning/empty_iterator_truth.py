"""An iterator is true even when it is empty."""

from hls import Int, kernel


@kernel
def empty_iterator_truth(a: Int[4]):
    return a if (e for e in ()) else 0
