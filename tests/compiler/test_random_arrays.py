"""Random NumPy kernels. `make fuzz` sets HLSFLOW_FUZZ_ARRAYS for a long run."""

import os

from tests.compiler.fuzzer import arrays
from tests.compiler.fuzzer.loop_trial import Run

PROGRAMS = int(os.environ.get("HLSFLOW_FUZZ_ARRAYS", 16))


def test_random_programs_agree_or_are_refused():
    compiled = [isinstance(arrays.trial(seed), Run) for seed in range(PROGRAMS)]
    assert sum(compiled) > PROGRAMS * 2 / 3  # or a compiler that refused everything would pass
