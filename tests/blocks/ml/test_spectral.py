import numpy as np
import pytest

from hls import Array, Beats, HlsError, Int, Payload, Range, UInt
from hls.blocks.dsp.capture import ELAPSED, LONG_AGO, Capture
from hls.blocks.dsp.magnitude import Magnitude
from hls.blocks.dsp.moments import Moments
from hls.blocks.dsp.ratios import Ratios
from hls.blocks.ml.bands.stage import Bands
from hls.blocks.ml.controller import Controller
from hls.design.load import load_design
from hls.lang.fixed import FixedType
from hls.sim.run import simulate
from tests.blocks.dsp.signals import recordings
from tests.harness import BACK_PRESSURE, run_stages

CLASSES = ("close", "extension", "flexion")
RATIOS = Payload(dict.fromkeys(["mean_ratio", "variance_ratio"], FixedType(25, 12)), classes=CLASSES)


def bumpy(stage, payload, beats):
    return run_stages([stage], payload, beats, traffic=BACK_PRESSURE).output


def ratios(pairs, **more):
    mean, variance = np.rint(4096 * np.array(pairs).T).astype(int)
    return Beats.of({"mean_ratio": mean, "variance_ratio": variance}, **more)


def test_a_capture_starts_above_the_threshold_and_has_one_peak_for_both_channels():
    x = np.array([[64, 0], [0, -65], [100, 50], [0, 0], [-128, 64], [1, 0], [99, 0], [3, 3], [0, 70], [0, 0]])
    beats = Beats.of({"x": x}, last=np.isin(np.arange(10), [6, 9]))
    out = bumpy(Capture(length=2, threshold=0.5, bits=8), Payload({"x": Array[Int[8], 2]}), beats)
    assert out["x"].tolist() == [[0, -82], [127, 63], [-127, 63], [0, 0], [0, 127], [0, 0]]
    assert out["elapsed"][::2].tolist() == [LONG_AGO, 3, LONG_AGO]


@pytest.mark.parametrize("bits", [2, 5, 9])
def test_the_gain_scales_every_sample_under_every_peak_as_a_division_does(bits):
    x = np.array([np.clip(np.arange(-16, 16), -peak, peak) for peak in range(1, 17)]).reshape(-1, 4)
    stage = Capture(length=8, threshold=0, bits=bits)
    assert len(bumpy(stage, Payload({"x": Array[Int[5], 4]}), Beats.of({"x": x}))) == len(x)


def test_the_gain_is_exact_for_the_widest_samples():
    peaks = np.array([1, 3, 2**23 - 1, 2**32 - 5, 2**32 - 1])
    x = np.column_stack([peaks, peaks - 1, peaks // 3, peaks // 2**23 + 1]).reshape(-1, 2)
    stage = Capture(length=2, threshold=0, bits=24)
    assert len(bumpy(stage, Payload({"x": Array[UInt[32], 2]}), Beats.of({"x": x}))) == len(x)


@pytest.mark.parametrize("stage", [Capture(length=5, threshold=0.9, bits=6), Moments(size=4)])
def test_corner_values_short_recordings_and_tags(stage):
    assert "tag" in bumpy(stage, *recordings(Int[10], 3, [30, 1, 3, 41]))


def test_moments_are_those_of_numpy():
    payload, beats = recordings(Int[10], 2, [32])
    out, frames = bumpy(Moments(size=8), payload, beats), beats["x"].reshape(4, 8, 2)
    assert np.array_equal(out["mean"], np.floor(16 * frames.mean(axis=1)))
    assert np.array_equal(out["variance"], np.floor(16 * frames.var(axis=1)))


def test_magnitudes_are_close_to_the_modulus():
    x = recordings(Int[16], 2, [60])[1]["x"]
    payload = Payload(dict.fromkeys(["re", "im"], Array[Int[16], 2]))
    out = bumpy(Magnitude(), payload, Beats.of({"re": x, "im": x[::-1]}))
    assert np.allclose(out["x"], np.hypot(x, x[::-1]), rtol=0.0013, atol=0.5)


def test_ratios_saturate_also_over_zero():
    x = np.array([[3, 2], [0, 9], [200, 1], [5, 0], [0, 0]])
    payload = Payload(dict.fromkeys(["mean", "variance"], Array[UInt[8], 2]))
    out = bumpy(Ratios(fraction=4), payload, Beats.of({"mean": x, "variance": x[:, ::-1]}))
    assert out["mean_ratio"].tolist() == [24, 0, 255, 255, 255]
    assert out["variance_ratio"].tolist() == [10, 255, 0, 0, 255]


def test_the_published_bands_need_both_ratios_to_agree():
    stage = Bands(order=["flexion", "close", "extension"], mean=[0.9, 2.3], variance=[0.7, 8])
    pairs = [(0.89, 0.69), (0.91, 0.71), (2.29, 7.9), (2.31, 8.1), (0.5, 0.71), (3, 7.9), (1.5, 8.1)]
    assert bumpy(stage, RATIOS, ratios(pairs))["predicted"].tolist() == [2, 0, 0, 1, 3, 3, 3]


def test_the_order_and_the_limits_are_fitted():
    mean, label = np.outer([16, 1, 4], [0.9, 1, 1 / 0.9]).ravel(), np.repeat([0, 1, 2], 3)
    stage = Bands()
    stage.attach(RATIOS)
    stage.fit(ratios(np.column_stack([mean, mean**2]), label=label))
    assert stage.facts()["order"] == ["extension", "flexion", "close"]
    assert stage.facts()["mean"] + stage.facts()["variance"] == pytest.approx([2, 8, 4, 64], rel=0.02)
    with pytest.raises(HlsError, match="no training capture of class 'flexion'"):
        stage.fit(ratios([(1, 1), (2, 2)], label=[0, 1]))


def test_the_controller_tries_three_times_and_holds_for_a_second():
    story = [  # the answer, the samples since the one before, and the attempt that it counts as
        *[(3, LONG_AGO, 1), (3, 25, 2), (3, 25, 3), (0, 99, None), (1, 1, 1)],
        *[(2, 50, None), (3, 50, 1), (3, 100, 1), (2, 25, 2), (0, LONG_AGO, 1)],
    ]
    predicted, elapsed, _ = zip(*story, strict=True)
    payload = Payload({"predicted": Range(0, 3), "elapsed": ELAPSED}, 100, CLASSES)
    out = bumpy(Controller(), payload, Beats.of({"predicted": predicted * 5, "elapsed": elapsed * 5}))
    assert list(zip(out["predicted"], out["attempt"], strict=True)) == 5 * [(p, a) for p, _, a in story if a]
    assert out["settled"].tolist() == 5 * [0, 0, 1, 1, 0, 0, 1, 1]


def test_without_elapsed_the_controller_counts_beats_and_starts_afresh_with_each_recording():
    beats = Beats.of({"predicted": np.arange(40) % 3}, last=np.arange(40) == 12)
    out = bumpy(Controller(), Payload({"predicted": Range(0, 2)}, 10, CLASSES), beats)
    assert out.origin.tolist() == [0, 10, 13, 23, 33]


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("signal.channels=3", "ratios.channels"),
        ("signal.channels=1", "signal.channels"),
        ("signal.classes=4", "bands.count=4"),
        ("signal.pause=100 ms", "signal.rest=drop"),
        ("capture.threshold=0.99", "threshold"),
        ("fir.decimate=2", "output_rate"),
    ],
)
def test_errors_name_the_parameter(setting, named):
    with pytest.raises(HlsError) as error:
        load_design("emg_spectral", ["signal.duration=300 ms", setting])
    assert named in error.value.hint


def test_only_an_optional_upper_edge_is_dropped():
    assert load_design("emg_spectral", ["signal.rate=1 kHz"]).links[1].rate == 1000
    with pytest.raises(HlsError, match="Nyquist"):
        load_design("emg_spectral", ["signal.rate=1 kHz", "fir.upper_edge=required"])


def test_accuracy_on_recorded_arms(shared):
    manifests = [str(shared(f"data/muscletracker/s{subject}/dataset.yaml")) for subject in (1, 2, 3, 4)]
    results = [simulate(load_design("emg_spectral", data=manifest), "model") for manifest in manifests]
    assert np.mean([result.metrics["accuracy"] for result in results]) >= 0.9
