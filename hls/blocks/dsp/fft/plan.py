"""The arithmetic of the FFT: radix 2, decimated in frequency, on real samples."""

import math
from dataclasses import dataclass

import numpy as np

from hls.lang.numbers import Range


@dataclass(frozen=True)
class FftStage:
    """One of the log2(size) stages of butterflies. It pairs values that are `span` apart."""

    span: int
    halves: bool
    values: Range  # of the real and the imaginary part of its results
    fraction: int  # bits after the point in a twiddle factor

    @property
    def clocks(self) -> int:
        """Its latency. The factors of the last two stages are 1 and -j, and take no multiplier."""
        return min(self.span, 3)

    def twiddles(self) -> tuple[np.ndarray, np.ndarray]:
        """The real and imaginary parts of the factors by which the differences are rotated."""
        factors = np.exp(-1j * np.pi * np.arange(self.span) / self.span) * (1 << self.fraction)
        return np.rint(factors.real).astype(np.int64), np.rint(factors.imag).astype(np.int64)


@dataclass(frozen=True)
class Plan:
    """The result is the DFT times 2 ** growth / size: all but the first `growth` stages halve their sums."""

    size: int
    samples: Range
    growth: int
    twiddle_bits: int = 18
    natural: bool = True  # else the bins come in bit-reversed order
    paired: bool = False  # two channels share each pipeline, with the same results

    @property
    def stages(self) -> list[FftStage]:
        """Their ranges bound the modulus, with all rounding, so that nothing can overflow."""
        stages, bound, fraction = [], self.samples.magnitude, self.twiddle_bits - 2
        for number in range(self.size.bit_length() - 1):
            halves = number >= self.growth
            bound = bound + 1 if halves else 2 * bound
            bound += math.ceil(bound / (1 << fraction)) + 1
            stages.append(FftStage(self.size >> number + 1, halves, Range(-bound, bound), fraction))
        return stages

    @property
    def values(self) -> Range:
        return self.stages[-1].values

    @property
    def stored_beats(self) -> int:
        """How much of a frame must have left the butterflies before its bins can follow in order."""
        return self.size if self.natural else self.size // 2 + 1 if self.paired else 0

    @property
    def gain(self) -> float:
        return (1 << self.growth) / self.size

    @property
    def bins(self) -> np.ndarray:
        """The bin of each result, in the order in which they come."""
        return np.arange(self.size) if self.natural else bit_reversed(self.size)


def bit_reversed(size: int) -> np.ndarray:
    """The numbers below `size`, a power of two, each with its bits in reverse."""
    return np.arange(size).reshape((2,) * (size.bit_length() - 1)).T.ravel()


def transform(frames: np.ndarray, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Both parts of the spectra of `frames`, (frames, size, channels), in the order of `plan.bins`."""
    count, size, channels = frames.shape
    parts = np.stack([frames, np.zeros_like(frames)]).astype(np.int64)
    for stage in plan.stages:
        pairs = parts.reshape(2, count * size // (2 * stage.span), 2, stage.span, channels)
        older, newer = pairs[:, :, 0], pairs[:, :, 1]
        parts = np.stack([older + newer, older - newer], axis=2)
        if stage.halves:
            parts = (parts + (parts >> 1 & 1)) >> 1  # a half goes to the even neighbour
        (re, im), (cos, sin) = parts[:, :, 1], (part[:, None] for part in stage.twiddles())
        rotated = np.stack([re * cos - im * sin, re * sin + im * cos])
        parts[:, :, 1] = (rotated + (1 << stage.fraction - 1)) >> stage.fraction
    parts = parts.reshape(2, count, size, channels)
    re, im = parts[:, :, bit_reversed(size)] if plan.natural else parts
    return re, im
