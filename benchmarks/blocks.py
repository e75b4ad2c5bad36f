"""Kernels beside the hand-written blocks that do the same work."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.block_pairs import BLOCKS, KERNELS, PAIRS, Pair, Side
from benchmarks.kernels import synthesised
from benchmarks.tables import Row, checked, markdown
from hls import Beats
from hls.backend.rtl.hdl import convert_design
from hls.lang.stream import SIDEBAND
from hls.sim.run import simulate


def outputs(side: Side, beats: Beats) -> np.ndarray:
    """A row for each beat. The two sides name their fields differently, and only a block has a tag."""
    fields = (field.name for field in side.design.links[-1] if field.name not in SIDEBAND)
    return np.column_stack([beats[name] for name in fields])


def lines(side: Side, folder: Path) -> int:
    return sum(len((folder / name).read_text("utf-8").splitlines()) for name in side.sources)


def rows_of(pair: Pair) -> Iterator[Row]:
    sides = pair.block, pair.kernel
    runs = [checked(simulate(side.design, pair.engine, response=False)) for side in sides]
    if pair.is_exact and not np.array_equal(
        outputs(pair.block, runs[0].output), outputs(pair.kernel, runs[1].output)
    ):
        raise RuntimeError(f"{pair.title}: the kernel's outputs differ from the block's")
    figures = []
    for side, run, folder in zip(sides, runs, (BLOCKS, KERNELS), strict=True):
        area = synthesised(convert_design(side.design, "verilog"))
        figures.append((lines(side, folder), side.cycles(run), area.lut, area.ff, area.bram, area.dsp))
    block, kernel = figures
    yield pair.title, pair.work, f"Block `{pair.block.design.name}`", *(f"{each:,g}" for each in block)
    yield "", "", f"Kernel `{pair.kernel.design.name}`", *map(_beside, kernel, block)


def _beside(ours: float, theirs: float) -> str:
    """With its ratio to the block's figure, which is bold where the kernel loses."""
    if not theirs:
        return f"**{ours:,g}**" if ours else "0"
    ratio = f"{ours / theirs:.2f}"
    return f"{ours:,g} (**{ratio}**)" if ours > theirs else f"{ours:,g} ({ratio})"


def comparison(names: Iterable[str] = PAIRS) -> Iterator[Row]:
    yield "Algorithm", "Work", "Written as", "Lines", "Cycles", "LUT", "FF", "Block RAM", "DSP"
    for name in names:
        yield from rows_of(PAIRS[name]())


if __name__ == "__main__":
    print(markdown(comparison(sys.argv[1:] or PAIRS)))
