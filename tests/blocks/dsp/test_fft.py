import numpy as np
import pytest

from hls.blocks.dsp.fft.circuit import first_bin_after
from hls.blocks.dsp.fft.plan import Plan, transform
from hls.blocks.dsp.fft.stage import Fft
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Int, UInt
from hls.lang.payload import Payload
from hls.support.errors import HlsError
from tests.blocks.dsp.signals import recordings
from tests.harness import BACK_PRESSURE, run_stages

PAYLOAD = Payload({"x": Array[Int[16], 2], "tag": UInt[3]})


@pytest.mark.parametrize(("size", "growth"), [(2, 0), (8, 1), (256, 0), (256, 1), (256, 4), (16384, 7)])
def test_a_full_scale_tone_is_60_db_above_the_error(size, growth):
    tone = np.rint(32767 * np.cos(2 * np.pi * 0.1234 * np.arange(size))).astype(int)
    plan = Plan(size, Int[16], growth)
    re, im = transform(tone[None, :, None], plan)
    exact = np.fft.fft(tone) * plan.gain
    assert np.linalg.norm((re + 1j * im).ravel() - exact) < 1e-3 * np.linalg.norm(exact)


@pytest.mark.parametrize("pipeline", ["feedback", "commutator"])
@pytest.mark.parametrize("order", ["natural", "bit_reversed"])
@pytest.mark.parametrize("size", [2, 4, 16])
def test_the_circuit_follows_the_model_through_extremes_and_short_frames(size, order, pipeline):
    random = np.random.default_rng(size)
    x = np.concatenate([np.full((16, 2), -32768), random.choice([-32768, 32767, 5], (70, 2))])
    last = np.isin(np.arange(len(x)), [31, 32, 53])
    beats = Beats.of({"x": x, "tag": random.integers(0, 8, len(x))}, last)
    run_stages([Fft(size=size, order=order, pipeline=pipeline)], PAYLOAD, beats, traffic=BACK_PRESSURE)


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_channels_share_pipelines_in_pairs_and_an_odd_one_has_its_own(channels):
    stage = Fft(size=8, order="bit_reversed", pipeline="commutator")
    run_stages([stage], *recordings(Int[10], channels, [16, 3, 9]), traffic=BACK_PRESSURE)


@pytest.mark.parametrize("pipeline", ["feedback", "commutator"])
@pytest.mark.parametrize("order", ["natural", "bit_reversed"])
def test_frames_follow_each_other_without_a_gap(order, pipeline):
    stage, x = Fft(size=8, order=order, pipeline=pipeline), np.arange(64).reshape(32, 2)
    result = run_stages([stage], PAYLOAD, Beats.of({"x": x, "tag": x[:, 0] % 7}))
    assert result.metrics["latency_cycles"] == first_bin_after(stage.plan) + 7
    exact = np.fft.fft(x[:8, 0])[result.output["bin"][:8]] * stage.plan.gain
    assert np.abs(result.output["re"][:8, 0] + 1j * result.output["im"][:8, 0] - exact).max() < 2


def test_a_size_that_is_no_power_of_two_is_refused():
    with pytest.raises(HlsError, match="128 or 256"):
        Fft(size=200).attach(PAYLOAD)
