"""An inner function should be able to change a variable of the kernel."""

from hls import Array, Int, kernel


@kernel
def counting_closure(v: Array[Int[8], 4]):
    negatives = 0

    def magnitude(x):
        nonlocal negatives
        negatives += x < 0
        return abs(x)

    return sum(map(magnitude, v)), negatives
