"""The stage `svm` at the published size, with full memories of synthetic examples.

python benchmarks/svm_size.py [--validation] [--pair-gain] [--pipelines N] [--estimate [--part PART]]

Counts cycles in Verilator, where every answer is held to the model. With --estimate, it asks Yosys instead.
"""

import argparse

import numpy as np

from hls import Array, Beats, Int, Payload, Range
from hls.backend.estimate.summary import estimate
from hls.blocks.ml.svm.stage import Svm
from hls.design.design import StreamDesign
from hls.sim.run import simulate

CLASSES, FEATURES, QUERIES = 17, 48, 200
PART = "xc7k160tffg676-2"


def design_of(stage: Svm, tags: np.ndarray) -> StreamDesign:
    rng = np.random.default_rng(0)
    label = np.where(tags == 0, np.arange(len(tags)), tags - 1) % CLASSES
    x = rng.normal(0, 12, (CLASSES, FEATURES))[label] + rng.normal(0, 28, (len(tags), FEATURES))
    fields = {"x": np.clip(np.rint(x), -128, 127).astype(np.int64), "tag": tags}
    beats = Beats.of(fields, label=label, held_out=tags == 0)
    return StreamDesign(name="svm_size", clock_hz=125e6, stages=[stage], stimulus=beats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag in "--validation", "--pair-gain", "--estimate":
        parser.add_argument(flag, action="store_true")
    parser.add_argument("--pipelines", type=int, default=1)
    parser.add_argument("--part", default=PART)
    options = parser.parse_args()

    stage = Svm(
        epochs=2, validation=options.validation, pair_gain=options.pair_gain, pipelines=options.pipelines
    )
    fields = {"x": Array[Int[8], FEATURES], "tag": Range(0, CLASSES + 1)}
    stage.attach(Payload(fields, classes=tuple(map(str, range(CLASSES)))))
    rows = stage.sizes.rows + stage.sizes.validation_rows
    design = design_of(stage, np.r_[1 + np.arange(CLASSES * rows) % CLASSES, np.zeros(QUERIES, dtype=int)])
    if options.estimate:
        found = estimate(design, options.part)
        print(
            f"{found.tool} estimates {found.lut:,} LUT, {found.ff:,} FF, {found.bram} BRAM, {found.dsp} DSP"
        )
        print(f"logic delay {found.logic_delay_ns:.2f} ns, through:")
        for step in found.path:
            print(f"  {step.arrival_ns:5.2f}  {step.cell:10} {step.signal or ''} {step.place or ''}")
        return
    result = simulate(design, "verilator")
    print(f"{rows} examples a class, {result.cycles:,} cycles, {result.mismatches} mismatches")
    for name in "cycles_per_epoch", "latency_cycles", "accuracy":
        print(f"{name}: {result.metrics[name]:,}")


if __name__ == "__main__":
    main()
