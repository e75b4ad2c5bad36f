import math

import numpy as np
import pytest

from hls import UInt
from hls.blocks.arith.newton_root import exact_roots, newton_cycles
from hls.blocks.arith.sqrt import Sqrt
from hls.blocks.dsp.features.stage import Features
from hls.lang.beats import Beats
from tests.blocks.dsp.signals import recordings
from tests.harness import BACK_PRESSURE, run_stages


def round_squares(bits):
    roots = [math.isqrt((1 << n) - 1) for n in range(1, bits + 1)]
    near = {root * root + step for root in roots for step in (-1, 0, 2 * root, 2 * root + 1)}
    return sorted(value for value in near if value < 1 << bits)


def test_the_model_is_the_floor_of_the_root():
    values = [*round_squares(63), 2**63 - 1]
    assert exact_roots(np.array(values)).tolist() == [math.isqrt(value) for value in values]


def test_every_small_value_within_the_stated_clocks():
    stage = Sqrt(bits=7, method="newton")
    run_stages([stage], stage.takes(), Beats.of({"x": np.arange(128)}), "icarus", BACK_PRESSURE)
    for bits in range(2, 64):
        for value in round_squares(bits):
            guess, divisions = (1 << (value.bit_length() + 1) // 2) - 1, 1
            while guess and value // guess < guess:
                guess, divisions = (guess + value // guess) // 2, divisions + 1
            assert 1 + divisions * ((bits + 1) // 2 + 3) <= newton_cycles(UInt[bits])


def test_wide_values_next_to_squares():
    stage = Sqrt(bits=63, method="newton")
    run_stages([stage], stage.takes(), Beats.of({"x": round_squares(63)[::-5]}), "ghdl", BACK_PRESSURE)


def test_lanes_and_a_tag():
    run_stages([Sqrt(method="newton")], *recordings(UInt[9], 2, [6, 3]), traffic=BACK_PRESSURE)


@pytest.mark.parametrize("bits", [None, 8])
def test_as_the_root_of_rms(bits):
    stage = Features(window="6 ms", step="5 ms", kinds=["mav", "rms", "wl"], root="newton", bits=bits)
    run_stages([stage], *recordings(UInt[11], 2, [30, 14]), "icarus", BACK_PRESSURE)
