from collections import deque
from collections.abc import Iterable

from hls import Array, Int, UInt, kernel, wrap

CHANNELS, WINDOW, STEP = 12, 600, 150


@kernel(ii=24)
def window_sums(samples: Iterable[Array[Int[12], CHANNELS]]):
    """Each channel's sums of magnitudes, of squares and of the distances between neighbours."""
    past = deque(maxlen=WINDOW * CHANNELS)
    mav, pwr, wl = [0] * CHANNELS, [0] * CHANNELS, [0] * CHANNELS
    to_go = WINDOW
    for x in samples:
        for c in range(CHANNELS):
            new, is_full = x[c], len(past) == WINDOW * CHANNELS
            before = past[-CHANNELS] if len(past) >= CHANNELS else new
            old, after = (past[0], past[CHANNELS]) if is_full else (0, 0)
            past.append(new)
            mav[c] = wrap(mav[c] + abs(new) - abs(old), UInt[21])
            pwr[c] = wrap(pwr[c] + new * new - old * old, UInt[32])
            wl[c] = wrap(wl[c] + abs(new - before) - abs(after - old), UInt[22])
        to_go -= 1
        if to_go <= 0:
            to_go = STEP
            yield mav + pwr + wl
