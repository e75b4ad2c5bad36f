"""A loop over a stream should carry a variable that an inner function changes."""

from collections.abc import Iterable

from hls import Int, kernel


@kernel
def packet_closure(samples: Iterable[Int[8]]):
    peak = 0

    def note(x):
        nonlocal peak
        peak = max(peak, abs(x))

    for sample in samples:
        note(sample)
    return peak
