"""Taps as the circuit holds them, and taps from a file."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hls.lang.numbers import Int
from hls.support.errors import HlsError, Location
from hls.support.text import read_text

MOST_TAPS = 4096
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+)?(e[-+]?\d+)?", re.IGNORECASE)


@dataclass
class Taps:
    """Tap k is `integers[k]` / 2 ** `shift`, and weighs the sample that is k samples old."""

    integers: tuple[int, ...]
    shift: int

    def __post_init__(self) -> None:
        self.values = np.ldexp(np.array(self.integers, dtype=float), -self.shift)
        self.mirror = 0  # 1 if the second half mirrors the first, and -1 if it does with the other sign
        for sign in (-1, 1):
            if len(self) > 1 and self.integers == tuple(sign * tap for tap in reversed(self.integers)):
                self.mirror = sign
        # The taps that need a multiplication each.
        self.folded = self.integers[: (len(self) + 1) // 2] if self.mirror else self.integers

    @staticmethod
    def rounded(values: np.ndarray, bits: int) -> "Taps":
        """With as many fraction bits as the largest tap leaves room for."""
        shift = math.floor(math.log2(Int[bits].hi) - math.log2(np.abs(values).max()))
        return Taps(tuple(int(tap) for tap in np.rint(np.ldexp(values, shift))), shift)

    def __len__(self) -> int:
        return len(self.integers)


def response(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies, as shares of the sample rate, and the gain at each: 64 or more to a ripple."""
    points = 64 << len(values).bit_length()
    return np.fft.rfftfreq(points), np.abs(np.fft.rfft(values, points))


def read_taps(path: Path, bits: int) -> Taps:
    """Fractions are rounded. Integers stay, over the power of two that is nearest to their peak gain."""
    values, file = _read_numbers(path), Location(str(path))
    if not 1 <= len(values) <= MOST_TAPS:
        raise HlsError(f"the file has {len(values):,} taps, not 1 to {MOST_TAPS:,}", file)
    if not values.any():
        raise HlsError("every tap is zero", file)
    if (values != np.rint(values)).any():
        return Taps.rounded(values, bits)
    integers = tuple(int(value) for value in values)
    if outside := [tap for tap in integers if tap not in Int[bits]]:
        raise HlsError(f"the tap {outside[0]} does not fit {bits} bits", file, "Raise tap_bits.")
    return Taps(integers, round(math.log2(response(values)[1].max())))


def _read_numbers(path: Path) -> np.ndarray:
    lines = [(n, line.partition("#")[0].strip()) for n, line in enumerate(read_text(path).split("\n"), 1)]
    lines = [(n, line) for n, line in lines if line]
    while lines and not _is_float(re.split(r"[\s;,]+", lines[0][1])[0]):
        del lines[0]  # a title
    words = [(n, word) for n, line in lines for word in re.split(r"[\s;]+", line) if word]
    if all(_DECIMAL_COMMA.fullmatch(word) for _, word in words) and any(
        re.match(r"[-+]?0,", word) for _, word in words
    ):
        words = [(n, word.replace(",", ".")) for n, word in words]
    cells = [(n, cell) for n, word in words for cell in word.split(",") if cell]
    for n, cell in cells:
        if not _NUMBER.fullmatch(cell) or not math.isfinite(float(cell)):
            raise HlsError(f"the tap {cell!r:.40} is not a number", Location(str(path), n))
    return np.array([float(cell) for _, cell in cells])


def _is_float(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
