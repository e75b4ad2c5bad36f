import dataclasses
from typing import get_args

import numpy as np
import pytest

from hls import Array, Beats, Int, Payload
from hls.blocks.dsp.features.stage import Features
from hls.blocks.dsp.segments.plan import Method
from hls.blocks.dsp.segments.stage import Segments
from hls.blocks.dsp.segments.truth import Truth
from hls.data.stimulus import from_data as stimulus
from hls.design.load import load_design
from hls.lang.numbers import Range
from hls.sim.run import simulate
from hls.support.errors import HlsError
from tests.harness import BACK_PRESSURE, chain, run_stages

CLASSES = ("rest", "a", "b")
PAYLOAD = Payload({"x": Array[Int[8], 3]}, 100, CLASSES)
TIMES = {"step": "30 ms", "window": "120 ms", "join": "60 ms", "length": "300 ms"}
TIMES |= {"shortest": "150 ms", "longest": "360 ms"}
SMALL = ["signal.channels=3", "signal.classes=2", "signal.rate=100 Hz", "mlp.neurons=4"]


def bursts():
    """Six movements of 20 samples, of which the last two are the test."""
    label = np.concatenate([*([0] * 40 + [1 + n % 2] * 20 for n in range(6)), [0] * 20])
    size = np.where(label, 100, 2)[:, None] * np.random.default_rng(1).choice([-1, 1], (len(label), 3))
    return Beats.of({"x": size}, label=label, held_out=np.arange(len(label)) >= 260)


@pytest.mark.parametrize("offline", [False, True])
@pytest.mark.parametrize("method", get_args(Method))
def test_each_method_finds_every_burst(method, offline):
    times = TIMES | {"join": "200 ms"} if offline else TIMES
    design = chain([Segments(method=method, offline=offline, **times)], PAYLOAD, bursts())
    assert simulate(design, "model").metrics == {"found": 6, "missed": 0, "invented": 0}


@pytest.mark.parametrize("method", ["fixed_threshold", "variation", "window_maximum"])
def test_the_circuit_agrees_on_restless_signals_with_breaks(method):
    rng = np.random.default_rng(2)
    x = rng.integers(-128, 128, (700, 3)) >> np.repeat(rng.choice([0, 1, 3, 6, 6, 6], 70), 10)[:, None]
    beats = Beats.of({"x": x}, np.isin(np.arange(700), [200, 201, 333, 480]), held_out=np.zeros(700))
    result = run_stages([Segments(method=method, **TIMES)], PAYLOAD, beats, traffic=BACK_PRESSURE)
    assert result.output.last.sum() >= 6


def test_a_causal_segment_does_not_depend_on_what_follows_or_on_labels():
    stage, beats = Segments(**TIMES), bursts()
    chain([stage], PAYLOAD, beats)
    whole = stage.spans(beats)
    for number, (_, end) in enumerate(whole):
        early = Beats.of({"x": beats["x"][:end]}, np.zeros(end))
        assert stage.spans(early).tolist() == whole[: number + 1].tolist()


def test_missed_and_invented_movements_lower_the_f_score():
    spans = np.array([[40, 60], [55, 70], [270, 279], [280, 300]])  # found, twice, in a pause, found
    truth = Truth(spans, bursts(), CLASSES)
    assert truth.counts() == {"found": 2, "missed": 4, "invented": 2}
    assert truth.label.tolist() == [0, 0, -1, 0]
    assert truth.f_score(np.array([0, 0, 0, 0])) == pytest.approx((2 / 3 + 0) / 2)


@pytest.mark.parametrize("offline", [False, True])
def test_the_test_data_changes_nothing_that_is_fitted(offline, monkeypatch):
    def fitted():
        design = load_design("emg_segments", [*SMALL, f"segments.offline={offline}"])
        segments, features, mlp = design.stages
        probe = Beats.of({"x": np.random.default_rng(0).integers(-128, 128, (20, 9))})
        plan, gains = segments.plan, features.gains
        found = [
            plan.gains,
            plan.thresholds,
            gains.offsets,
            gains.divisors,
            mlp.model(probe)["scores"].tolist(),
        ]
        return found, design.stimulus["x"]

    def disturbed(options, original=stimulus.synthetic_signal):
        signal = original(options)
        (whole,) = signal.recordings
        values = np.where(whole.held_out[:, None], 3 * whole.values[:, ::-1], whole.values)
        return dataclasses.replace(signal, recordings=[dataclasses.replace(whole, values=values)])

    before, samples = fitted()
    monkeypatch.setattr(stimulus, "synthetic_signal", disturbed)
    after, other_samples = fitted()
    assert after == before
    assert not np.array_equal(samples, other_samples)


def test_no_segment_is_an_error():
    steady = Beats.of({"x": np.full((200, 3), 50)}, held_out=np.zeros(200))
    with pytest.raises(HlsError, match="finds no segment in the training"):
        chain([Segments(**TIMES)], PAYLOAD, steady)
    stage, beats = Segments(**TIMES), bursts()
    chain([stage], PAYLOAD, beats)
    with pytest.raises(HlsError, match="finds no segment in the test"):
        stage.notes(beats.replace(x=beats["x"] * ~beats.held_out[:, None]))


def test_the_offline_form_has_no_circuit():
    with pytest.raises(HlsError, match="offline"):
        run_stages([Segments(offline=True, **TIMES)], PAYLOAD, bursts())


def test_the_plot_shades_found_and_labelled_movements():
    stage, beats = Segments(**TIMES), bursts()
    chain([stage], PAYLOAD, beats)
    (plot,) = stage.plots(beats, stage.model(beats))
    assert len(plot.spans["found"]) == 6
    assert plot.spans["labelled"][0] == (0.4, 0.6)


def test_segment_features_are_those_of_a_known_tone():
    x = np.rint(300 + 1000 * np.sin(2 * np.pi * np.arange(320)[:, None] * [5, 11] / 32)).astype(int)
    stage = Features(window="segment", bits=None)
    stage.attach(Payload({"x": Array[Int[12], 2]}, 200))
    rms, var, mdf = stage.model(Beats.of({"x": x}))["x"].reshape(3, 2)
    assert rms / 16 == pytest.approx(np.sqrt(np.mean(x**2, axis=0)), abs=0.1)
    assert var / 256 == pytest.approx(x.var(axis=0), abs=0.01)
    assert mdf / 256 == pytest.approx([5, 11], abs=0.01)


@pytest.mark.parametrize(
    "settings",
    [{"bits": None}, {"bits": None, "logarithm": True, "frame": 4}, {"kinds": ["pwr", "var"]}],
)
def test_the_circuit_of_segment_features_agrees_on_extremes(settings):
    x = np.random.default_rng(3).integers(-128, 128, (70, 2))
    x[:9], x[9:17], x[17:25] = -128, 0, [[127, -128], [-128, 127]] * 4
    last = np.isin(np.arange(70), [8, 16, 24, 25, 69])
    beats = Beats.of({"x": x, "tag": np.arange(70) % 3}, last, held_out=np.zeros(70))
    stage = Features(**{"window": "segment", "frame": 8, "longest": "300 ms", **settings})
    payload = Payload({"x": Array[Int[8], 2], "tag": Range(0, 2)}, 100)
    assert len(run_stages([stage], payload, beats, traffic=BACK_PRESSURE).output) == 6
