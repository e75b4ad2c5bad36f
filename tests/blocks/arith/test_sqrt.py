import numpy as np
import pytest

from hls import Int, UInt
from hls.blocks.arith.sqrt import Sqrt
from hls.blocks.arith.table_root import table_roots
from hls.data.stimulus.random_beats import random_beats
from hls.support.errors import HlsError
from tests.blocks.dsp.signals import recordings
from tests.harness import BACK_PRESSURE, run_stages


@pytest.mark.parametrize("index_bits", range(4, 15))
def test_the_error_bound_at_both_ends_of_every_entry(index_bits):
    starts = np.concatenate([np.arange(1, 1 << index_bits) << shift for shift in range(64 - index_bits)])
    x = np.unique(np.concatenate([starts, starts - 1]))
    roots = table_roots(x, index_bits)
    assert (abs(roots - np.sqrt(x)) <= 0.5 + 1.25 * np.sqrt(x) / 2**index_bits).all()
    assert (np.diff(roots) >= 0).all()  # which the output's range relies on
    assert roots[0] == 0


@pytest.mark.parametrize(("bits", "engine"), [(3, "myhdl"), (11, "myhdl"), (41, "ghdl"), (63, "icarus")])
def test_in_bumpy_traffic(bits, engine):
    stage = Sqrt(bits=bits)
    run_stages([stage], stage.takes(), random_beats(stage.takes(), 150), engine, BACK_PRESSURE)


def test_lanes_and_a_tag():
    run_stages([Sqrt(index_bits=5)], *recordings(UInt[12], 2, [30, 9]), traffic=BACK_PRESSURE)


def test_a_signed_input_is_refused():
    with pytest.raises(HlsError, match="needs unsigned integers"):
        Sqrt().attach(recordings(Int[8], 1, [1])[0])
