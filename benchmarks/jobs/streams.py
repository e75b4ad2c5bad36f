"""Filters and counters that work on a stream as it arrives."""

import math
from collections import deque
from collections.abc import Iterable

from hls import Array, Int, Memory, State, UInt, kernel

CHANNELS, TAPS = 8, 320
WIDTH = 640
BINS = 256

# A low-pass filter: a sinc under a Hann window.
OFFSETS = [tap - (TAPS - 1) / 2 for tap in range(TAPS)]
WEIGHTS = [round(32_000 * math.sin(t / 3) / (t / 3) * math.cos(math.pi * t / TAPS) ** 2) for t in OFFSETS]

ring = State(Memory[Int[12], CHANNELS, TAPS])
newest = State(UInt[9])


@kernel
def ring_fir(samples: Array[Int[12], CHANNELS]):
    newest.value = (newest.value + 1) % TAPS
    filtered = [0] * CHANNELS
    for channel in range(CHANNELS):
        ring[channel][newest.value] = samples[channel]
        total = 0
        for tap in range(TAPS):
            total += WEIGHTS[tap] * ring[channel][(newest.value - tap) % TAPS]
        filtered[channel] = total
    return filtered


@kernel
def line_buffer(pixels: Iterable[UInt[8]]):
    """Each pixel less the one above it."""
    line = deque([0] * WIDTH, maxlen=WIDTH)
    for pixel in pixels:
        yield pixel - line[0]
        line.append(pixel)


@kernel
def sobel(pixels: Iterable[UInt[8]]):
    """A packet is an image, row by row. The result leaves out its border."""
    two_above: Memory[UInt[8], WIDTH] = [0] * WIDTH
    above: Memory[UInt[8], WIDTH] = [0] * WIDTH
    left = middle = right = [0, 0, 0]
    x = full_rows = 0
    for pixel in pixels:
        left, middle, right = middle, right, [two_above[x], above[x], pixel]
        two_above[x], above[x] = above[x], pixel
        if x >= 2 and full_rows == 2:
            across = (right[0] + 2 * right[1] + right[2]) - (left[0] + 2 * left[1] + left[2])
            down = (left[2] + 2 * middle[2] + right[2]) - (left[0] + 2 * middle[0] + right[0])
            yield min(abs(across) + abs(down), 255)
        x += 1
        if x == WIDTH:
            x, full_rows = 0, min(full_rows + 1, 2)


@kernel
def histogram(values: Iterable[UInt[8]]):
    counts: Memory[UInt[20], BINS] = [0] * BINS
    for value in values:
        counts[value] += 1
    return counts
