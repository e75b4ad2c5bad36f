"""Each algorithm at its published size, as a hand-written block and as a kernel, with the same inputs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import hls
from benchmarks.tables import ROOT
from hls import Beats
from hls.data.stimulus.random_beats import random_beats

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


def divider(count: int = 200) -> Pair:
    block = hls.load("divider", {"divider.bits": 32, "divider.style": "serial"})
    block.stimulus = beats = random_beats(block.links[0], count).take(np.arange(count))
    kernel = kernel_side("divide", block, beats)
    return Pair("Divider", f"{count:,} divisions", Side(block, ("arith/division.py",)), kernel)


PAIRS: dict[str, Callable[[], Pair]] = {
    "divider": divider,
}
