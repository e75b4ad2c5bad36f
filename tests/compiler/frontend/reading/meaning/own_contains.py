"""`in` uses the container's own __contains__."""

from hls import Int, kernel


class Above(list):
    def __contains__(self, value):
        return value > 1


LIMITS = Above([0, 1])


@kernel
def own_contains(a: Int[4]):
    return a in LIMITS
