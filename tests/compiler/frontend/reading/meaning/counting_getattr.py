"""A constant's __getattr__, __getitem__, __len__ or __bool__ that has state is no constant."""

from hls import Int, kernel


class Ticks:
    count = 0

    def __getitem__(self, key):
        self.count += 1
        return self.count


TICKS = Ticks()


@kernel
def counting_getattr(a: Int[4]):
    return a + TICKS[0]
