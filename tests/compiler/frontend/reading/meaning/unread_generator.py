"""What a generator never reaches neither faults nor has an effect."""

from hls import Array, Int, kernel


@kernel
def unread_generator(v: Array[Int[4], 4]):
    for e in (12 // d for d in v):
        return e
