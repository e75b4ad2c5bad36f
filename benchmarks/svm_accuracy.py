"""The SVMs' accuracy from their models: the whole system, and the trainer alone on tables."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from benchmarks.tables import Recordings, Row, percent
from hls.data.signal import SignalOptions
from hls.data.stimulus.feed import Needs
from hls.data.stimulus.from_data import load_stimulus
from hls.design.load import load_design
from hls.sim.run import simulate

PUBLISHED_ACCURACY = 46.5
TRAININGS = {
    "`svm`, 1 epoch": ("smo", ["svm.epochs=1"]),
    "8 epochs": ("smo", ["svm.epochs=8"]),
    "132 epochs": ("smo", ["svm.epochs=132"]),
    "With `validation`": ("smo", ["svm.epochs=132", "svm.validation=true"]),
    "With `pair_gain`": ("smo", ["svm.epochs=132", "svm.pair_gain=true"]),
    "`voting`": ("voting", []),
}


def float_features(signal: Any, window: int, step: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A row of features for each window, its label, and whether it is test."""
    rows, ends = [], []
    for packet in signal.packets():
        for end in range(packet.start + window, packet.stop + 1, step):
            x = signal["x"][end - window : end].astype(float)
            power, travel = (x**2).mean(axis=0), np.abs(np.diff(x, axis=0)).mean(axis=0)
            rows.append([np.abs(x).mean(axis=0), np.sqrt(power), power, travel])
            ends.append(end - 1)
    return np.reshape(rows, (len(rows), -1)), signal.label[ends], signal.held_out[ends]


def floating_point_accuracy(design: Any, signal: Any) -> float:
    """A linear SVC on features that are worked out in floating point, over the design's own windows."""
    features = next(stage for stage in design.stages if stage.name == "features")
    window, step = (round(seconds * features.source.rate) for seconds in (features.window, features.step))
    table, label, test = float_features(signal, window, step)
    svc = make_pipeline(StandardScaler(), SVC(kernel="linear")).fit(table[~test], label[~test])
    return svc.score(table[test], label[test])


def accuracies(recording: str, *settings: str) -> tuple[float, float]:
    """Ours, and then that of floating point."""
    design: Any = load_design("emg_svm", settings, recording)
    result = simulate(design, "model")
    return result.metrics["accuracy"], floating_point_accuracy(design, result.links[2])


def system(recordings: Recordings) -> Iterator[Row]:
    yield "Recording", "`emg_svm`", "With `svm.validation`", "A linear SVC in floating point"
    for title, recording in recordings.items():
        plain, reference = accuracies(recording)
        validated, _ = accuracies(recording, "svm.validation=true")
        yield title, *map(percent, (plain, validated, reference))
    yield "Published, for 17 movements of other data", PUBLISHED_ACCURACY, "", ""


def trained_on(tables: dict[str, str]) -> Iterator[Row]:
    yield "Data", *TRAININGS
    for title, data in tables.items():
        runs = (simulate(load_design(name, settings, data), "model") for name, settings in TRAININGS.values())
        yield title, *(percent(run.metrics["accuracy"]) for run in runs)


def on_tables() -> Iterator[Row]:
    return trained_on({"`iris`": "iris", "`digits`": "digits"})


def save_features(recording: str, file: Path) -> str:
    """As a table, of 300 ms windows every 75 ms."""
    stimulus: Any = load_stimulus(recording, Path(), Needs(None, False, False), SignalOptions())
    rate = stimulus.payload.rate
    table, label, test = float_features(stimulus.everything, round(0.3 * rate), round(0.075 * rate))
    heading = ",".join([*(f"f{number}" for number in range(table.shape[1])), "label", "split"])
    rows = np.column_stack([table, label.astype(str), np.where(test, "test", "train")])
    np.savetxt(file, rows, fmt="%s", delimiter=",", header=heading, comments="")
    return str(file)


def on_features(recordings: Recordings) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from trained_on(
            {
                title: save_features(recording, Path(folder, f"{number}.csv"))
                for number, (title, recording) in enumerate(recordings.items())
            }
        )
