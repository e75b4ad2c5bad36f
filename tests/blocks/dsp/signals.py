"""Short recordings for the signal blocks."""

import numpy as np

from hls import Array, Beats, Payload, Range
from hls.data.stimulus.random_beats import random_beats


def recordings(values, channels, lengths, rate=1000, tagged=True, held_out=False):
    """Corner values and noise, as a payload and its beats."""
    fields = {"x": Array[values, channels]} | ({"tag": Range(0, 5)} if tagged else {})
    payload = Payload(fields, rate)
    count = sum(lengths)
    last = np.isin(np.arange(count), np.cumsum(lengths) - 1)
    return payload, Beats.of(random_beats(payload, count).fields, last, held_out=np.full(count, held_out))
