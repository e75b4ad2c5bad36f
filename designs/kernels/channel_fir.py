from collections import deque
from collections.abc import Iterable
from pathlib import Path

from hls import Array, Int, kernel, saturate

CHANNELS, SHIFT = 12, 16
TAPS = [int(tap) for tap in Path(__file__).with_name("band_pass.txt").read_text().split()]


@kernel(ii=41)
def channel_fir(samples: Iterable[Array[Int[12], CHANNELS]]):
    """A symmetric filter on every channel. Each recording starts from rest."""
    lines = [deque([0] * len(TAPS), maxlen=len(TAPS)) for _ in range(CHANNELS)]
    for x in samples:
        for line, sample in zip(lines, x, strict=True):
            line.appendleft(sample)
        totals = [1 << SHIFT - 1] * CHANNELS
        for k in range(len(TAPS) // 2):
            for c, line in enumerate(lines):
                totals[c] += TAPS[k] * (line[k] + line[-1 - k])
        yield [saturate(total >> SHIFT, Int[12]) for total in totals]
