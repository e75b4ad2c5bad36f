"""An int subclass keeps its own operators when the data chooses it from a table."""

from hls import UInt, kernel


class Mod5(int):
    def __add__(self, other):
        return (int(self) + other) % 5


STEPS = [Mod5(n) for n in range(4)]


@kernel
def int_subclass_table(b: UInt[3], k: UInt[2]):
    return STEPS[k] + b
