"""+= should store its result even if the right side is 0 and has changed the variable."""

from hls import UInt, kernel


@kernel
def add_after_call(x: UInt[4]):
    total = 1

    def note():
        nonlocal total
        total = x
        return 0

    total += note()
    return total
