"""How a filter's multiplications are shared among its multipliers."""

from math import ceil

from hls.blocks.dsp.fir.taps import Taps
from hls.lang.numbers import Range

DEFAULT_CYCLES = 48


class Layout:
    """The fastest layout within that many multipliers, without any that would not make it faster.

    `lanes` channels are filtered at once, and the taps of each are cut into `sections`.
    """

    def __init__(self, taps: Taps, sample: Range, channels: int, shift: int, multipliers: int) -> None:
        self.taps, self.sample, self.channels = taps, sample, channels
        self.shift = shift  # the bits that a total loses
        self.groups = ceil(channels / multipliers)  # of channels, which use the lanes one after another
        self.lanes = ceil(channels / self.groups)
        self.steps = ceil(len(taps.folded) / max(1, multipliers // channels))  # of a section, for one output
        self.sections = ceil(len(taps.folded) / self.steps)
        self.multipliers = self.lanes * self.sections
        self.cycles = self.groups * (1 + self.steps)  # to store a sample and compute an output
        # The words of a group's delay line: a power of two, so that addresses wrap by themselves.
        self.ring = max(2, 1 << (len(taps) - 1).bit_length())
        largest = sample.magnitude * sum(map(abs, taps.integers))
        self.total = Range(-largest, largest)  # holds every partial sum
        # What the sections add up in one step. Where this is narrower than a total, Yosys feeds it to the
        # accumulator's carry chain, which saves a LUT a bit. Between equal widths its choice is arbitrary.
        weight = max(sum(map(abs, taps.folded[step :: self.steps])) for step in range(self.steps))
        in_step = min(largest, sample.magnitude * weight * (2 if taps.mirror else 1))
        self.step_sum = Range(-in_step, in_step)

    @staticmethod
    def default(taps: Taps, sample: Range, channels: int, shift: int) -> "Layout":
        """The smallest that computes an output in DEFAULT_CYCLES."""
        counts = range(1, channels * len(taps.folded) + 1)
        layouts = (Layout(taps, sample, channels, shift, multipliers) for multipliers in counts)
        return next(layout for layout in layouts if layout.cycles <= DEFAULT_CYCLES)

    def weights(self, section: int) -> tuple[int, ...]:
        """The taps of that section, filled up with zeros."""
        own = self.taps.folded[section * self.steps :][: self.steps]
        return own + (0,) * (self.steps - len(own))
