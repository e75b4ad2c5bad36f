"""What the integer front end costs in accuracy and in time, on recordings of your choice.

    python benchmarks/front_end.py path/to/dataset.yaml ... [--verilator]

Each row trains scikit-learn's linear SVC on standardised features, and scores the test windows.
"""

import argparse
import dataclasses
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.signal import lfilter
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from hls import Beats
from hls.blocks.arith.gains import Gains
from hls.blocks.dsp.features.stage import Features
from hls.data.signal import SignalOptions
from hls.data.stimulus.feed import Needs
from hls.data.stimulus.from_data import load_stimulus
from hls.design.design import StreamDesign
from hls.design.load import load_design
from hls.design.reference import run_models
from hls.sim.run import simulate

FIR = "fir: {taps: 320, band: [9 Hz, 300 Hz]}"
CHAINS = {
    "features": "features",
    "fir, features": f"{FIR}, features",
    "all three": f"{FIR}, rectify, features",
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
    return float(100 * classifier.score(x[test], label[test]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="+")
    parser.add_argument("--verilator", action="store_true", help="also time all three stages in Verilator")
    arguments = parser.parse_args()
    for data in arguments.data:
        for name, stages in CHAINS.items():
            design = load(stages, data)
            began = time.process_time()
            *_, samples, windows = run_models(design, design.stimulus)
            seconds = time.process_time() - began
            print(
                f"{data}  {name:14} floating point {accuracy(floating_point(design), windows):.1f}%  "
                f"8 bits {accuracy(windows['x'], windows):.1f}%  "
                f"12 bits, 32 deviations {accuracy(with_headroom(design, samples), windows):.1f}%  "
                f"models {seconds:.1f} s for {len(design.stimulus):,} samples",
                flush=True,
            )
        if arguments.verilator:
            began = time.perf_counter()
            result = simulate(design, "verilator")
            seconds = time.perf_counter() - began
            print(f"Verilator: {result.cycles:,} cycles, {result.mismatches} mismatches, {seconds:.0f} s")


if __name__ == "__main__":
    main()
