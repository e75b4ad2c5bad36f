import numpy as np
import pytest

from hls.blocks.dsp.avt.stage import Avt
from hls.blocks.dsp.features.stage import Features
from hls.lang.beats import Beats
from hls.lang.numbers import Array, Int, UInt
from hls.lang.payload import Payload
from hls.support.errors import HlsError
from tests.harness import BACK_PRESSURE, run_stages


def recordings(values, lengths, channels=2):
    """Noise, with a stretch at the two ends of the range."""
    rng = np.random.default_rng(3)
    x = rng.integers(values.lo, values.hi + 1, (sum(lengths), channels))
    x[4:16] = rng.choice([values.lo, values.hi], (12, channels))
    last = np.isin(np.arange(len(x)), np.cumsum(lengths) - 1)
    payload = Payload({"x": Array[values, channels], "tag": UInt[2]}, rate=1000)
    return payload, Beats.of({"x": x, "tag": np.arange(len(x)) % 4}, last)


def model_of(stage, payload, beats):
    stage.attach(payload)
    return stage.model(beats)["x"]


@pytest.mark.parametrize(("values", "window", "step"), [(Int[12], 7, 2), (UInt[3], 2, 1), (Int[32], 9, 8)])
def test_the_circuit_matches_the_model(values, window, step):
    stage = Avt(window=f"{window} ms", step=f"{step} ms")
    run_stages([stage], *recordings(values, [24, 3, 14]), traffic=BACK_PRESSURE)


def test_outliers_become_the_weighted_mean():
    payload, beats = recordings(Int[12], [400], channels=1)
    x, y = beats["x"][:, 0], model_of(Avt(window="40 ms", step="5 ms"), payload, beats)[:, 0]
    weights = np.r_[np.full(35, 0.8 / 35), np.full(5, 0.2 / 5)]
    windows = np.lib.stride_tricks.sliding_window_view(x, 40)
    mean = windows @ weights
    beyond = abs(x[39:] - mean) - np.sqrt(windows**2 @ weights - mean**2)
    assert (y[:39] == x[:39]).all()
    assert (y[39:] == x[39:])[beyond < -1].all()
    assert 50 < (beyond > 1).sum() < 250 and (abs(y[39:] - mean)[beyond > 1] <= 0.75).all()


def test_a_step_must_be_shorter_than_the_window():
    with pytest.raises(HlsError, match="shorter than its window"):
        Avt(window="10 ms", step="10 ms").attach(recordings(Int[8], [20])[0])


@pytest.mark.parametrize(("values", "kinds"), [(Int[12], ["var", "des", "rms"]), (UInt[2], ["des"])])
def test_var_and_des_in_the_circuit(values, kinds):
    stage = Features(window="4 ms", step="2 ms", kinds=kinds, bits=None)
    run_stages([stage], *recordings(values, [33, 2, 10]), traffic=BACK_PRESSURE)


def test_var_and_des_follow_their_definitions():
    payload, beats = recordings(Int[12], [200], channels=3)
    y = model_of(Features(window="20 ms", step="5 ms", kinds=["var", "des"], bits=None), payload, beats)
    windows = np.lib.stride_tricks.sliding_window_view(beats["x"], 20, axis=0)[::5]
    assert y[:, :3] == pytest.approx(400 * windows.var(axis=2))
    change = np.diff(abs(windows).mean(axis=2), axis=0)
    unit = change / np.linalg.norm(change, axis=1, keepdims=True)
    des = abs(np.lib.stride_tricks.sliding_window_view(unit, 10, axis=0).mean(axis=2))
    assert y[10:, 3:] / 2560 == pytest.approx(des, abs=0.005)
