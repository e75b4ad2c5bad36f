"""A list subclass's own index or count method should be called."""

from hls import Int, kernel


class Bins(list):
    def index(self, value):
        return 9 if value > 0 else 0


BINS = Bins(range(-8, 8))


@kernel
def overridden_index(a: Int[4]):
    return BINS.index(a)
