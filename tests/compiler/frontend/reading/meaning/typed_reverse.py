"""The callable should reverse a typed array as Python does a list (the compiler refuses it)."""

from hls import Array, Int, kernel


@kernel
def typed_reverse(v: Array[Int[4], 4]):
    w: Array[Int[4], 4] = v
    w.reverse()
    return w[:]
