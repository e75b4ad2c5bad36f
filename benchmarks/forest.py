"""The stage `forest` at the published size, in parallel and in series, on synthetic features.

python benchmarks/forest.py [--estimate] [--recordings DATASET.yaml ...]

Counts cycles in MyHDL, where every answer is held to the model. --estimate asks Yosys too.
With --recordings, it prints the model's accuracy on each instead.
"""

import argparse

import numpy as np

from hls import Array, Beats, Int, Payload
from hls.backend.estimate.summary import estimate
from hls.blocks.ml.forest.stage import Forest
from hls.design.design import StreamDesign
from hls.design.load import load_design
from hls.sim.run import simulate

CLASSES, FEATURES, ROWS, QUERIES = 7, 32, 700, 14
PART = "xc6slx16-csg324-2"


def design_of(stage: Forest) -> StreamDesign:
    rng, label = np.random.default_rng(0), np.arange(ROWS) % CLASSES
    x = rng.normal(0, 24, (CLASSES, FEATURES))[label] + rng.normal(0, 20, (ROWS, FEATURES))
    beats = Beats.of({"x": np.clip(np.rint(x), -128, 127).astype(np.int64)}, label=label)
    stage.attach(Payload({"x": Array[Int[8], FEATURES]}, classes=tuple(map(str, range(CLASSES)))))
    stage.fit(beats.take(slice(QUERIES, None)))
    return StreamDesign(name="forest", clock_hz=50e6, stages=[stage], stimulus=beats.take(slice(QUERIES)))


def compare_styles(with_estimate: bool) -> None:
    for style in "parallel", "series":
        design = design_of(Forest(style=style))
        result = simulate(design, "myhdl")
        print(f"{style}: {result.metrics['latency_cycles']} cycles, {result.mismatches} mismatches")
        if with_estimate:
            found = estimate(design, PART)
            print(f"  {found.tool} estimates {found.lut:,} LUT, {found.ff:,} FF, {found.bram} BRAM")


def score(recording: str) -> None:
    for trees, depth, vote in (8, 4, "majority"), (32, 8, "majority"), (32, 8, "probability"):
        settings = [f"forest.trees={trees}", f"forest.depth={depth}", f"forest.vote={vote}"]
        accuracy = simulate(load_design("emg_forest", settings, recording), "model").metrics["accuracy"]
        print(f"{recording}: {trees} trees of depth {depth}, {vote}: {accuracy:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--estimate", action="store_true")
    parser.add_argument("--recordings", nargs="+", default=[])
    options = parser.parse_args()
    for recording in options.recordings:
        score(recording)
    if not options.recordings:
        compare_styles(options.estimate)


if __name__ == "__main__":
    main()
