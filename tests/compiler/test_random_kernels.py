"""Random kernels against CPython, in Verilog and VHDL, under stalls. `make fuzz` runs more."""

import os
import random

import pytest

from hls import HlsError
from hls.backend.bench.stream import stream_bench
from hls.backend.rtl.hdl import convert_design
from hls.data.stimulus.random_beats import random_beats
from hls.design.reference import run_models
from hls.design.test_plan.traffic import Traffic
from hls.sim.engines.hdl_simulators import SIMULATORS, bench_folder, verdict
from tests.compiler.kernels import assert_agrees, assert_model_is_cpython, kernel_design
from tests.compiler.random_kernels import Writer

KERNELS = int(os.environ.get("HLSFLOW_FUZZ_KERNELS", 40))
ALSO_IN_MYHDL = 30  # which is a third of the time


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("seed", range(KERNELS))
def test_random_kernel_agrees(tmp_path, seed):
    writer = Writer(random.Random(seed))
    source = writer.source()
    try:
        design = kernel_design(tmp_path, source)
    except HlsError as error:
        # A recurrence may be too long for the interval. Then the interval that the message offers must work.
        assert "recurrence" in error.message, error
        offered = error.hint.partition("ii=")[2].partition(",")[0].rstrip(".")
        design = kernel_design(tmp_path, source, f"top.ii={offered}")
    if not writer.has_state:
        assert_model_is_cpython(design)
    if seed < ALSO_IN_MYHDL:
        return assert_agrees(design, count=16)
    beats = random_beats(design.links[0], 16, seed)
    expected = run_models(design, beats.take(design.stages[0].accepts(beats)))
    for language in SIMULATORS:
        hdl = convert_design(design, language)
        with bench_folder(hdl, stream_bench(hdl, expected, Traffic(64, 96, reset_at=9, seed=seed))) as bench:
            assert verdict(bench.run()) is None
