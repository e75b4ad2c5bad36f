"""The stage `forest` at the published size on synthetic features, and `emg_forest` on recordings."""

from collections.abc import Iterator

import numpy as np

from benchmarks.tables import Recordings, Row, checked, percent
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


def styles() -> Iterator[Row]:
    yield "`style`", "Latency, cycles", "LUT", "FF", "Block RAM"
    for style in "parallel", "series":
        design = design_of(Forest(style=style))
        run, found = checked(simulate(design, "myhdl")), estimate(design, PART)
        yield (
            f"`{style}`",
            run.metrics["latency_cycles"],
            f"{found.lut:,}",
            f"{found.ff:,}",
            f"{found.bram:g}",
        )


def accuracy(recordings: Recordings) -> Iterator[Row]:
    yield "Trees", "Depth", "`vote`", *recordings
    for trees, depth, vote in (8, 4, "majority"), (32, 8, "majority"), (32, 8, "probability"):
        settings = [f"forest.trees={trees}", f"forest.depth={depth}", f"forest.vote={vote}"]
        runs = (simulate(load_design("emg_forest", settings, data), "model") for data in recordings.values())
        yield trees, depth, f"`{vote}`", *(percent(run.metrics["accuracy"]) for run in runs)
