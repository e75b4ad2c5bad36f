"""Random kernels with records, enums, dicts and None, against CPython. `make fuzz` runs more."""

import os

import pytest

from tests.compiler.fuzzer import campaign, object_trial

PROGRAMS = int(os.environ.get("HLSFLOW_FUZZ_OBJECTS", 16))


@pytest.mark.needs("iverilog", "ghdl")
def test_random_objects_agree():
    tally = campaign.run(object_trial, range(PROGRAMS), hdl_every=8)
    assert not tally.failed, "\n".join(tally.reports)
    assert tally.compiled > 0.6 * tally.tried, tally
