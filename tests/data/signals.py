"""Small data sets on disk, and loading them."""

from pathlib import Path

import numpy as np

from hls.data.signal import SignalOptions
from hls.data.stimulus.feed import Needs
from hls.data.stimulus.from_data import load_stimulus


def load(data, learns=True, whole=False, **options):
    return load_stimulus(str(data), Path(), Needs(None, learns, whole), SignalOptions(**options))


def noise(samples=40, channels=2, seed=0):
    return np.random.default_rng(seed).integers(-99, 100, (samples, channels))


def write(folder, names, manifest=None):
    for seed, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(folder / name, noise(seed=seed), "%d", ",")
    if manifest:
        (folder / "dataset.yaml").write_text(manifest)
    return folder


def session(channels=12, movements=(1, 2, 3), repetitions=6):
    """As NinaPro records: 60 samples of rest, numbered 0, round each 20 of movement."""
    label = [x for m in movements for _ in range(repetitions) for x in [0] * 60 + [m] * 20] + [0] * 60
    number = [x for _ in movements for r in range(repetitions) for x in [0] * 60 + [r + 1] * 20] + [0] * 60
    emg = noise(len(label), channels) * 1e-6
    return {"emg": emg, "restimulus": np.c_[label], "rerepetition": np.c_[number]}


def kinds(beats):
    return [(int(beats.label[p][-1]), bool(beats.held_out[p][0])) for p in beats.packets()]


def noted(stimulus, words):
    return any(words in note for note in stimulus.notes)
