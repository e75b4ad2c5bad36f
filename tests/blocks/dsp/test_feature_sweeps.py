import math

import numpy as np
import pytest

from hls import Int, UInt
from hls.blocks.arith.newton_root import newton_rounds
from hls.blocks.dsp.features.kinds import KINDS, MAGNITUDE, Kind
from hls.blocks.dsp.features.stage import Features
from hls.sim.run import simulate
from tests.blocks.arith.test_newton_root import round_squares
from tests.blocks.dsp.signals import recordings
from tests.harness import BACK_PRESSURE, chain, run_stages


def test_the_rounds_reach_every_root():
    for bits in range(1, 64):
        rounds = newton_rounds(UInt[bits])
        for value in range(1 << bits) if bits <= 12 else round_squares(bits):
            guess = (1 << (value.bit_length() + 1) // 2) - 1
            for _ in range(rounds):
                guess = min(guess, (guess + value // max(1, guess)) // 2)
            assert guess == math.isqrt(value)


@pytest.mark.parametrize(
    ("channels", "parameters"),
    [
        (8, {"root": "newton", "lane_cycles": 2}),
        (3, {"root": "newton", "lane_cycles": 3, "kinds": ["rms", "wl", "root_mav"], "bits": None}),
        (1, {"root": "newton", "lane_cycles": 5, "kinds": ["rms"], "bits": 11}),
        (2, {"root": "newton", "lane_cycles": 2, "kinds": ["rms", "var", "des", "wl", "mav", "pwr"]}),
        (3, {"lane_cycles": 2, "kinds": ["root_mav", "var", "rms"]}),
        (2, {"lane_cycles": 3, "kinds": ["wl", "mav"]}),
    ],
)
def test_lanes_overlap(channels, parameters, monkeypatch):
    monkeypatch.setitem(KINDS, "root_mav", Kind((MAGNITUDE,), root=True))
    payload, beats = recordings(Int[8], channels, [9, 1, 5])
    quieter = beats["x"] >> np.random.default_rng(1).integers(0, 8, channels)
    stage = Features(window="3 ms", step="2 ms", **parameters)
    run_stages([stage], payload, beats.replace(x=quieter), "netlist", BACK_PRESSURE)


@pytest.mark.parametrize(("channels", "root", "sweeps"), [(5, "newton", 4), (2, "table", 4)])
def test_the_response_follows_the_sweeps(channels, root, sweeps):
    stage = Features(window="3 ms", step="3 ms", root=root, lane_cycles=3)
    design = chain([stage], *recordings(Int[8], channels, [9]))
    summing, scaling = 6, stage.gains.cycles  # from when the sample is taken, with its last channel
    assert stage._sweeps.count == sweeps
    assert simulate(design, "netlist").metrics["response_cycles"] == summing + stage._sweeps.cycles + scaling
