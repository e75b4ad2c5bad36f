"""NumPy as people write it. Each function is held to itself, undecorated."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hls import Array, Fixed, Int, Memory, State, UInt, saturate

RANDOM = np.random.default_rng(0)
W = RANDOM.integers(-128, 128, (5, 8), dtype=np.int8)
TAPS = np.array([3, -1, 4, 1, -5, 9, 2, 6], np.int16)
SOBEL = np.array([[1, 0, -1], [2, 0, -2], [1, 0, -1]])
SIGMOID = (255 / (1 + np.exp(-np.arange(-8, 8)))).astype(np.uint8)
Q = Fixed[8, 4]
GAINS = np.array([Q(0.5), Q(-1.25), Q(2), Q(0.0625)])
Vector, Matrix = Array[Int[8], 8], Array[Array[Int[8], 4], 3]
history = State(Array[Int[8], 8])


def int8_wraps(x: Vector):
    small = np.array(x, np.int8)
    return W @ small, small * small + 100, abs(small), -small, small.sum(), small.astype(np.uint8) - 7


def zero_divisor_gives_zero(x: Vector, y: Array[Int[2], 8]):
    return np.array(x) // y, np.array(x) % y


def nearest_centre(x: Vector):
    distances = ((W.astype(int) - x) ** 2).sum(axis=1)
    return distances.argmin(), distances.min().item()


def emg_features(window: Memory[Int[12], 40, 2]):
    w = np.array(window)
    crossings = np.sum((w[1:] < 0) != (w[:-1] < 0), axis=0)
    return np.concatenate([np.abs(w).sum(0) // len(w), np.abs(np.diff(w, axis=0)).sum(0), crossings])


def product_of_memories(a: Memory[Int[8], 6, 5], b: Memory[Int[8], 6, 7]):
    return a.T @ b


def arguments_as_arrays(m: Matrix, x: Array[Int[8], 4]):
    return (m @ x - 1) >> 2, m[:, 1] * m[1:, :3].max(axis=0), x[1:] - x[:-1], (x > 3).sum(), m[2, 1], abs(x)


def edges(image: Memory[UInt[8], 6, 8]):
    pixels, out = np.asarray(image), np.zeros((4, 6), dtype=int)
    for i in range(4):
        for j in range(6):
            out[i, j] = np.sum(pixels[i : i + 3, j : j + 3] * SOBEL)
    return np.clip(out, 0, 255)


def max_pool(x: Array[UInt[4], 16]):
    return np.array(x).reshape(2, 2, 2, 2).max(axis=(1, 3))


def histogram(values: Memory[UInt[5], 20]):
    counts = np.zeros(32, dtype=np.int32)
    for value in values:
        counts[value] += 1
    return np.cumsum(counts)


def activation_table(x: Vector):
    return SIGMOID[np.clip((W @ x) >> 10, -8, 7) + 8]


def view_is_written(m: Matrix, k: UInt[1]):
    a = np.array(m)
    column, kept = a[:, k], a[:, k].copy()
    column *= 2
    a[[0, 2]] = a[[2, 0]]
    return a, column, kept


def filter_with_state(x: Int[8]):
    history[:] = np.concatenate(([x], history[:-1]))
    return saturate(np.dot(TAPS, history) >> 2, Int[10])


def filter_on_a_stream(samples: Iterable[Int[8]]):
    window = np.zeros(8, dtype=int)
    for x in samples:
        window = np.roll(window, 1)
        window[0] = x
        yield window @ TAPS


def shifted_in_place(samples: Iterable[Int[8]]):
    window = np.zeros(8, dtype=int)
    for x in samples:
        window[1:] = window[:-1]
        window[0] = x
        yield window.max() - window.min()


def peaks_of_channels(rows: Iterable[Array[Int[8], 3]]):
    peaks, level = np.zeros(3, dtype=int), np.zeros(3, dtype=np.int16)
    for row in rows:
        peaks = np.maximum(peaks, np.abs(row))
        level += np.array(row, np.int16)
        yield peaks, level.copy()


def recurrent(steps: Memory[Int[4], 6, 5]):
    state = np.zeros(5, dtype=int)
    for step in np.asarray(steps):
        state = np.clip((W[:, :5] @ state >> 6) + step, -31, 31)
    return state


def chosen_weights(x: Vector, k: UInt[2]):
    return W[k] @ x, np.convolve(x, TAPS[:3] if k else TAPS[3:6], "same")


def fixed_point(x: Array[Q, 4]):
    scaled = np.array(x) * GAINS + Q(0.25)
    return Q(GAINS @ x), np.maximum(scaled, 0), np.argmax(scaled), Q(1.5) * np.array(x), Q(0.5) > scaled


def scalars(x: Int[8], y: Int[8]):
    return (
        np.clip(x * y, -100, 100),
        np.where(x > y, x, 0),
        np.abs(x),
        np.sign(y),
        np.maximum(x, y).astype(np.uint8),
    )


def list_meets_array(x: Int[8]):
    values = [x, 1]
    values += np.array([10, 20])
    return values


def _layers():
    class Layer(NamedTuple):
        weights: np.ndarray
        shift: int

        def __call__(self, x):
            return np.maximum(self.weights @ x >> self.shift, 0)

    return Layer(W, 7), Layer(W[:2, :5], 6)


LAYERS = _layers()


def layers_as_records(x: Vector):
    for layer in LAYERS:
        x = layer(x)
    return x


def one_ram_or_another(m: Memory[Int[8], 2, 8], k: UInt[1]):
    a = np.vstack([W[:2], np.clip(np.array(m), -3, 100)])
    if k:
        a = a + 1
    return a.sum(axis=0), np.array(a)[1]
