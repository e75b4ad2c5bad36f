"""How a filter's multiplications are shared among its multipliers."""

from dataclasses import dataclass

from hls.blocks.dsp.fir.taps import Taps
from hls.lang.numbers import Range

DEFAULT_CYCLES = 48


def _ceiling(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


@dataclass(frozen=True)
class Layout:
    """`lanes` channels are filtered at once, and the taps of each are cut into `sections`."""

    taps: Taps
    sample: Range
    channels: int
    lanes: int
    sections: int
    decimate: int = 1
    trimmed: int = 0  # the samples at the start of a recording that give no output
    shift: int = 0  # the bits that a total loses

    @staticmethod
    def using(multipliers: int, taps: Taps, sample: Range, channels: int) -> "Layout":
        """The fastest layout within that many multipliers, without any that would not make it faster."""
        lanes = _ceiling(channels, _ceiling(channels, multipliers))
        steps = _ceiling(len(taps.folded), max(1, multipliers // channels))
        return Layout(taps, sample, channels, lanes, _ceiling(len(taps.folded), steps))

    @staticmethod
    def default(taps: Taps, sample: Range, channels: int) -> "Layout":
        """The smallest that computes an output in DEFAULT_CYCLES."""
        counts = range(1, channels * len(taps.folded) + 1)
        layouts = (Layout.using(count, taps, sample, channels) for count in counts)
        return next(layout for layout in layouts if layout.cycles <= DEFAULT_CYCLES)

    @property
    def multipliers(self) -> int:
        return self.lanes * self.sections

    @property
    def groups(self) -> int:
        """Of channels, which use the lanes one after another."""
        return _ceiling(self.channels, self.lanes)

    @property
    def steps(self) -> int:
        """The multiplications of one section for one output."""
        return _ceiling(len(self.taps.folded), self.sections)

    @property
    def cycles(self) -> int:
        """To store a sample and compute an output."""
        return self.groups * (1 + self.steps)

    @property
    def ring(self) -> int:
        """The words of a group's delay line: a power of two, so that addresses wrap by themselves."""
        return max(2, 1 << (len(self.taps) - 1).bit_length())

    @property
    def total(self) -> Range:
        """Holds every partial sum."""
        largest = self.sample.magnitude * sum(map(abs, self.taps.integers))
        return Range(-largest, largest)

    def weights(self, section: int) -> tuple[int, ...]:
        """The taps of that section, filled up with zeros."""
        own = self.taps.folded[section * self.steps :][: self.steps]
        return own + (0,) * (self.steps - len(own))
