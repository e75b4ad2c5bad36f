"""Random kernels and processes of Python's riskier forms. `make fuzz` sets HLSFLOW_FUZZ_PROGRAMS."""

import os

import pytest

from tests.compiler.fuzzer import campaign

PROGRAMS = int(os.environ.get("HLSFLOW_FUZZ_PROGRAMS", 400))  # of each dialect
SHARDS = 2
HDL_EVERY = 49  # odd, so that each shard gets some


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("shard", range(SHARDS))
@pytest.mark.parametrize("dialect", ["kernels", "processes"])
def test_random_programs_agree_or_are_refused(dialect, shard):
    tally = campaign.run(campaign.DIALECTS[dialect], range(shard, PROGRAMS, SHARDS), HDL_EVERY)
    print(tally)
    assert not tally.failed, "\n".join(tally.reports)
    assert tally.compiled > tally.tried / 2, tally  # or a compiler that refused everything would pass
