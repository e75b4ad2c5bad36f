"""What the offline methods, the causal model and the circuit agree on."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hls.lang.numbers import Range

Method = Literal["iterative_threshold", "fixed_threshold", "variation", "window_maximum"]
Span = tuple[int, int]  # the first row, and the one after the last

ONE = 1024  # a channel's training peak, once it is scaled
SCALED = Range(0, 2 * ONE - 1)


@dataclass
class Plan:
    """`step` is in samples, and the other times are in steps. `peaks` and `levels` are fitted."""

    method: Method
    samples: Range
    votes: int
    step: int
    window: int
    join: int
    length: int
    shortest: int
    longest: int
    peaks: np.ndarray  # of each rectified channel
    levels: np.ndarray  # each channel's threshold, as a share of its peak

    def __post_init__(self) -> None:
        self.channels = len(self.peaks)
        self.finds_peaks = self.method in ("iterative_threshold", "fixed_threshold")
        # With `samples.bits` bits after the point. A dead channel has no gain, and never votes.
        self.gains = tuple((ONE << self.samples.bits) // int(peak) if peak else 0 for peak in self.peaks)
        self.thresholds = tuple(min(int(level * ONE), SCALED.hi) for level in self.levels)
        self.hold = self.window if self.method == "window_maximum" else self.join  # how long a vote stands
        # From the end of a window to the end of the segment that has it in its middle.
        self.wait = max(1, (self.length - self.window) // 2)
        self.most_samples = self.step * (self.length if self.finds_peaks else self.longest)
