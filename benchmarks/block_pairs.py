"""Each algorithm at its published size, as a hand-written block and as a kernel, with the same inputs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import hls
from benchmarks import forest, smo_pair
from benchmarks.tables import ROOT, checked
from hls import Beats, Int, UInt
from hls.blocks.ml.forest.stage import Forest
from hls.data.stimulus.random_beats import random_beats
from hls.sim.run import simulate

KERNELS, BLOCKS = ROOT / "designs/kernels", ROOT / "hls/blocks"


@dataclass(frozen=True)
class Side:
    design: Any  # with its stimulus
    sources: tuple[str, ...]  # the files whose lines count, in BLOCKS or in KERNELS
    cycles: Callable[[Any], int] = lambda run: run.cycles  # for the pair's work, from a simulation's result


@dataclass(frozen=True)
class Pair:
    title: str
    work: str  # that the cycles are for
    block: Side
    kernel: Side
    engine: str = "icarus"
    is_exact: bool = True  # the two give the same outputs


def kernel_side(name: str, block: Any, stimulus: Beats, **counting: Any) -> Side:
    """The kernel of that name, at the block's clock."""
    design = hls.load(f"{KERNELS / name}.py:{name}", {"clock": f"{block.clock_hz / 1e6:g} MHz"})
    design.stimulus = stimulus
    return Side(design, (f"{name}.py",), **counting)


def _recording(samples: int) -> np.ndarray:
    """Noise over the whole range, so that the filter saturates."""
    return np.random.default_rng(0).integers(Int[12].lo, Int[12].hi + 1, (samples, 12))


def fir(samples: int = 600) -> Pair:
    block = hls.load("fir", {"fir.file": str(KERNELS / "band_pass.txt")})
    block.stimulus = Beats.of({"x": (x := _recording(samples))})
    sources = "dsp/fir/circuit.py", "dsp/fir/section.py", "dsp/fir/layout.py"
    kernel = kernel_side("channel_fir", block, Beats.of({"samples": x}))
    return Pair("FIR", f"{samples:,} samples", Side(block, sources), kernel)


def windows(samples: int = 1200) -> Pair:
    block = hls.load("features", {"features.kinds": ["mav", "pwr", "wl"], "features.bits": None})
    block.stimulus = Beats.of({"x": (x := _recording(samples))})
    sources = "dsp/features/windows.py", "dsp/features/readout.py", "arith/lane_by_lane.py"
    kernel = kernel_side("window_sums", block, Beats.of({"samples": x}))
    return Pair("Window sums", f"{samples:,} samples", Side(block, sources), kernel)


def divider(count: int = 200) -> Pair:
    block = hls.load("divider", {"divider.bits": 32, "divider.style": "serial"})
    block.stimulus = beats = random_beats(block.links[0], count).take(np.arange(count))
    kernel = kernel_side("divide", block, beats)
    return Pair("Divider", f"{count:,} divisions", Side(block, ("arith/division.py",)), kernel)


def root(count: int = 200) -> Pair:
    block, rng = hls.load("sqrt"), np.random.default_rng(0)
    x = rng.integers(0, UInt[32].hi + 1, count) >> np.arange(count) % 32
    block.stimulus = beats = Beats.of({"x": np.concatenate([[0, UInt[32].hi], x[2:]])})
    kernel = kernel_side("table_root", block, beats)
    return Pair("Square root", f"{count:,} roots", Side(block, ("arith/table_root.py",)), kernel)


def trees() -> Pair:
    """The block has its trees from power-up. The kernel is sent them first, in cycles that do not count."""
    block = forest.design_of(stage := Forest())
    words, x = stage.layout.encode(stage.fitted), block.stimulus["x"]
    fields = {
        "x": np.vstack([np.zeros((len(words), x.shape[1]), dtype=np.int64), x]),
        "store": [1] * len(words) + [0] * len(x),
        "place": [*range(len(words)), *[0] * len(x)],
        "word": words + [0] * len(x),
    }
    sources = tuple(f"ml/forest/{name}.py" for name in ("circuit", "walker", "count"))

    def after_loading(run: Any) -> int:
        loading = replace(kernel.design, stimulus=kernel.design.stimulus.take(slice(len(words))).closed())
        return run.cycles - checked(simulate(loading, "icarus", response=False)).cycles

    kernel = kernel_side("tree_votes", block, Beats.of(fields), cycles=after_loading)
    return Pair("Trees", f"{len(x)} vectors", Side(block, sources), kernel)


def smo() -> Pair:
    """The first query waits for the whole training, so the kernel's epochs are charged one vote besides."""
    units = "alphas anchors bias datapath examples schedule shuffle token trainer weights xorshift".split()
    others = "circuit pairs store tally voting_classifier".split()
    sources = (*(f"ml/svm/smo/{name}.py" for name in units), *(f"ml/svm/{name}.py" for name in others))
    block = Side(smo_pair.block(), sources, lambda run: run.metrics["cycles_per_epoch"])
    kernel = Side(
        smo_pair.kernel(), ("smo.py",), lambda run: run.metrics["latency_cycles"] // smo_pair.EPOCHS
    )
    return Pair("SMO trainer", "An epoch", block, kernel, "verilator", is_exact=False)


PAIRS: dict[str, Callable[[], Pair]] = {
    "fir": fir,
    "windows": windows,
    "divider": divider,
    "root": root,
    "trees": trees,
    "smo": smo,
}
