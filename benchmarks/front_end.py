"""What the integer front end costs in accuracy, by a linear SVC on its features."""

import dataclasses
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.signal import lfilter
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from benchmarks.tables import Recordings, Row, percent
from hls import Beats
from hls.blocks.arith.gains import Gains
from hls.blocks.dsp.features.stage import Features
from hls.data.signal import SignalOptions
from hls.data.stimulus.feed import Needs
from hls.data.stimulus.from_data import load_stimulus
from hls.design.design import StreamDesign
from hls.design.load import load_design
from hls.design.reference import run_models

FIR = "fir: {taps: 320, band: [9 Hz, 300 Hz]}"
CHAINS = {
    "`features`": "features",
    "`fir`, `features`": f"{FIR}, features",
    "`fir`, `rectify`, `features`": f"{FIR}, rectify, features",
    "The same, with `fir.trim`": f"{FIR.removesuffix('}')}, trim: true}}, rectify, features",
}


def load(stages: str, data: str) -> StreamDesign:
    """With the training and the test samples as its input."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "front_end.yaml")
        file.write_text(f"clock: 125 MHz\nstages: [{stages}]")
        design = load_design(str(file), data=data)
    assert isinstance(design, StreamDesign)
    everything = load_stimulus(data, Path(), Needs(None, False, False), SignalOptions()).everything
    assert everything is not None
    return dataclasses.replace(design, stimulus=everything)


def floating_point(design: StreamDesign) -> np.ndarray:
    """The same windows of the same converter counts, with nothing rounded or clipped after them."""
    sizes, stages = design.stages[-1].facts(), {stage.name: vars(stage) for stage in design.stages}
    window, rows = sizes["window_samples"], []
    for recording in design.stimulus.packets():
        x = design.stimulus["x"][recording].astype(float)
        if "fir" in stages:
            x = lfilter(stages["fir"]["layout"].taps.values, 1, x, axis=0)
            x = x[stages["fir"]["taps"] // 2 :] if stages["fir"]["trim"] else x
        if "rectify" in stages:
            x = abs(x)
        for start in range(0, len(x) - window + 1, sizes["step_samples"]):
            part = x[start : start + window]
            power, travel = (part**2).mean(axis=0), abs(np.diff(part, axis=0)).sum(axis=0)
            rows.append(np.concatenate([abs(part).mean(axis=0), np.sqrt(power), power, travel]))
    return np.array(rows)


def with_headroom(design: StreamDesign, samples: Beats) -> np.ndarray:
    stage = design.stages[-1]
    assert isinstance(stage, Features)
    assert stage.gains
    raw, gains = stage.unscaled(samples), Gains(stage.gains.names, stage.gains.values, 12, 32)
    gains.fit(raw["x"][~raw.held_out])
    return gains.apply(raw["x"])


def accuracy(x: np.ndarray, windows: Beats) -> float:
    test, label = windows.held_out, windows.label
    classifier = make_pipeline(StandardScaler(), SVC(kernel="linear")).fit(x[~test], label[~test])
    return float(classifier.score(x[test], label[test]))


def accuracies(stages: str, data: str) -> list[float]:
    design = load(stages, data)
    *_, samples, windows = run_models(design, design.stimulus)
    forms = floating_point(design), windows["x"], with_headroom(design, samples)
    return [accuracy(x, windows) for x in forms]


def front_end(recordings: Recordings) -> Iterator[Row]:
    yield "Recording", "Stages", "Floating point", "8 bits", "`bits: 12, deviations: 32`"
    for title, data in recordings.items():
        for name, stages in CHAINS.items():
            yield title, name, *map(percent, accuracies(stages, data))
