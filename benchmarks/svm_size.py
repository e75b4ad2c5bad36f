"""The stage `svm` at the published size, with full memories of synthetic examples."""

from collections.abc import Iterator

import numpy as np

import hls
from benchmarks.systems import RESOURCES, SYSTEMS, capacity, resources
from benchmarks.tables import BREAK, Row, checked
from hls import Array, Beats, Int, Payload, Range
from hls.blocks.ml.svm.stage import Svm
from hls.design.design import StreamDesign
from hls.sim.run import simulate

CLASSES, FEATURES, QUERIES = 17, 48, 200
PART = "xc7k325tffg900-2"


def design_of(stage: Svm, tags: np.ndarray) -> StreamDesign:
    rng = np.random.default_rng(0)
    label = np.where(tags == 0, np.arange(len(tags)), tags - 1) % CLASSES
    x = rng.normal(0, 12, (CLASSES, FEATURES))[label] + rng.normal(0, 28, (len(tags), FEATURES))
    fields = {"x": np.clip(np.rint(x), -128, 127).astype(np.int64), "tag": tags}
    beats = Beats.of(fields, label=label, held_out=tags == 0)
    return StreamDesign(name="svm_size", clock_hz=125e6, stages=[stage], stimulus=beats)


def with_full_memories(pipelines: int) -> StreamDesign:
    stage = Svm(epochs=2, validation=True, pipelines=pipelines)
    fields = {"x": Array[Int[8], FEATURES], "tag": Range(0, CLASSES + 1)}
    stage.attach(Payload(fields, classes=tuple(map(str, range(CLASSES)))))
    rows = stage.sizes.rows + stage.sizes.validation_rows
    return design_of(stage, np.r_[1 + np.arange(CLASSES * rows) % CLASSES, np.zeros(QUERIES, dtype=int)])


def pipelines() -> Iterator[Row]:
    yield "`pipelines`", "Cycles for an epoch", "Cycles for a prediction"
    for count in 1, 2:
        metrics = checked(simulate(with_full_memories(count), "verilator")).metrics
        yield count, f"{metrics['cycles_per_epoch']:,.0f}", metrics["latency_cycles"]
    yield BREAK
    system = hls.load("emg_svm", SYSTEMS["emg_svm"].settings | {"svm.pipelines": 2})
    found = hls.estimate(system, PART, together=True)
    yield "", *RESOURCES
    yield "`emg_svm`, with two pipelines", *resources(found)
    yield f"`{found.part}` has", *capacity(found)
