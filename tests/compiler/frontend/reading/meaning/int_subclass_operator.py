"""An int subclass's own operators, == and truth should be used."""

from hls import Int, kernel


class Mod5(int):
    def __radd__(self, other):
        return (int(self) + other) % 5


STEP = Mod5(3)


@kernel
def int_subclass_operator(a: Int[4]):
    return a + STEP
