"""The five systems at their published sizes, on synthetic signals, beside the published figures.

python benchmarks/systems.py [DESIGN ...]

Cycles are counted in Verilator, where every answer is held to the model. Resources are Yosys estimates.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

from tables import Row, print_table

import hls


@dataclass(frozen=True)
class System:
    part: str
    published: str
    settings: dict[str, object] | None = None


SYSTEMS = {
    "emg_svm": System(
        "xc7k160tffg676-2",
        "174 cycles for the classifier; 187,551 LUT, 187,562 FF, 376 BRAM, 338 DSP",
        {"svm.validation": True, "svm.pair_gain": True},
    ),
    "emg_forest": System("xc6slx16-csg324-2", "628 cycles; 14,110 LUT, no DSP"),
    "emg_spectral": System("ep2c70", "885 cycles; 13% of the part"),
    "emg_elm": System("xc7k70t", "software"),
    "emg_segments": System("xc7k70t", "software"),
}


def rows(names: list[str]) -> Iterator[Row]:
    yield (
        "System",
        "Response, cycles",
        "Latency, cycles",
        "Part",
        "LUT",
        "FF",
        "Block RAM",
        "DSP",
        "Logic delay, ns",
        "Published",
    )
    for name in names:
        system = SYSTEMS[name]
        design = hls.load(name, system.settings)
        run, found = hls.simulate(design, engine="verilator"), hls.estimate(design, system.part)
        if run.mismatches:
            raise SystemExit(f"{name} differs from its model: {run.difference}")
        counts = (f"{count:,g}" for count in (found.lut, found.ff, found.bram, found.dsp))
        cycles = (f"{run.metrics[key]:,}" for key in ("response_cycles", "latency_cycles"))
        yield f"`{name}`", *cycles, found.part, *counts, f"{found.logic_delay_ns:.2f}", system.published


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(SYSTEMS):
        raise SystemExit(__doc__)
    print_table(rows(sys.argv[1:] or list(SYSTEMS)))
