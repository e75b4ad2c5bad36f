"""Random kernels with loops, memories and streams, against CPython. `make fuzz` sets HLSFLOW_FUZZ_LOOPS."""

import os

import pytest

from tests.compiler.fuzzer import batches

PROGRAMS = int(os.environ.get("HLSFLOW_FUZZ_LOOPS", 40))
SHARDS = 2


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("shard", range(SHARDS))
def test_random_loops_agree_in_both_languages(shard):
    tally = batches.run(range(shard, PROGRAMS, SHARDS))
    print(tally)
    assert not tally.failed, "\n".join(tally.reports)
    assert tally.compiled > 0.8 * tally.tried, tally
