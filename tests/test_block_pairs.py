"""The kernels that stand beside the library's blocks, at the published sizes."""

import numpy as np
import pytest

from benchmarks import block_pairs
from benchmarks.blocks import lines, outputs
from benchmarks.tables import checked
from hls.sim.run import simulate

# Each with its size for the models, the beats for the circuit, and the block's cycles for a beat.
CASES = {
    "fir": ((330,), 3, 41),
    "windows": ((760,), 600, 24),
    "divider": ((300,), 20, 36),
    "root": ((300,), 40, 1),
    "trees": ((), 260, 23),
}


@pytest.mark.parametrize("name", CASES)
def test_a_short_kernel_gives_what_its_block_does_and_as_fast(name):
    size, beats, cycles = CASES[name]
    pair = block_pairs.PAIRS[name](*size)
    wanted, given = (
        outputs(side, simulate(side.design, "model").output) for side in (pair.block, pair.kernel)
    )
    assert len(np.unique(wanted, axis=0)) > 1 and np.array_equal(given, wanted)
    assert lines(pair.kernel, block_pairs.KERNELS) <= 30
    design = pair.kernel.design
    assert design.stages[0].compiled.schedules.interval <= cycles
    design.stimulus = design.stimulus.take(slice(beats)).closed()
    assert len(checked(simulate(design, "netlist", response=False)).output)
