import re

import numpy as np
import pytest
from scipy import signal

from hls import Array, Int, Payload, UInt
from hls.blocks.dsp.fir.stage import Fir, convolve
from hls.blocks.dsp.fir.taps import read_taps
from hls.support.errors import HlsError
from tests.blocks.dsp.signals import recordings
from tests.harness import BACK_PRESSURE, run_stages

PUBLISHED = {"taps": 320, "band": ["9 Hz", "300 Hz"]}
ODD, EVEN = [3, -7, 20, 31, 20, -7, 3], [-2, 5, 9, 17, 17, 9, 5, -2]


def from_file(tmp_path, taps, **parameters):
    (tmp_path / "taps.txt").write_text("\n".join(map(str, taps)))
    return Fir(file=str(tmp_path / "taps.txt"), **parameters)


def attached(rate, channels=12, **parameters):
    stage = Fir(**parameters)
    stage.attach(Payload({"x": Array[Int[12], channels]}, rate))
    return stage


def gain(stage, low, high):
    frequencies = np.linspace(low, high, 2000)
    return abs(signal.freqz(stage.layout.taps.values, worN=frequencies, fs=stage.source.rate)[1])


@pytest.mark.parametrize(
    ("taps", "channels", "multipliers", "decimate", "values", "engine"),
    [
        (ODD, 3, 1, 1, Int[8], "myhdl"),
        (ODD, 3, 2, 3, Int[8], "ghdl"),
        (ODD, 2, 8, 1, UInt[5], "icarus"),
        (EVEN, 2, 4, 2, Int[8], "icarus"),
        (EVEN, 1, 4, 4, Int[8], "myhdl"),
        ([4, -9, 0, 9, -4], 2, 6, 1, Int[8], "myhdl"),
        ([4, -9, 30, 2, 1], 2, 4, 1, Int[8], "icarus"),
        ([1], 3, 1, 1, Int[4], "myhdl"),
    ],
)
def test_every_layout_under_back_pressure(tmp_path, taps, channels, multipliers, decimate, values, engine):
    stage = from_file(tmp_path, taps, multipliers=multipliers, decimate=decimate)
    payload, beats = recordings(values, channels, [21, 1, 3, 18], tagged=channels > 1)
    run_stages([stage], payload, beats, engine, BACK_PRESSURE)
    assert stage.layout.multipliers == multipliers


@pytest.mark.parametrize("taps", [EVEN, ODD, [4, -9, 0, 9, -4], [4, -9, 30, 2, 1]])
def test_the_sums_of_a_step_hold_the_worst_samples(tmp_path, taps):
    stage = from_file(tmp_path, taps, multipliers=2)
    payload, beats = recordings(Int[8], 1, [2 * len(taps)])
    worst = np.where(np.array(taps[::-1]) > 0, -128, 127)
    run_stages([stage], payload, beats.replace(x=np.concatenate([worst, ~worst])[:, None]))


def test_the_published_filters_sums_are_narrower_than_its_totals():
    layout = attached(1000, **PUBLISHED).layout
    assert layout.step_sum.bits < layout.total.bits


def test_it_rounds_half_up_saturates_and_starts_afresh(tmp_path):
    stage = from_file(tmp_path, [0.5, 0.75], bits=4)
    payload, beats = recordings(Int[8], 1, [5, 1])
    beats = beats.replace(x=np.array([[1], [-3], [0], [100], [-128], [-1]]))
    assert run_stages([stage], payload, beats).output["x"].ravel().tolist() == [1, -1, -2, 7, 7, 0]


def test_decimation_keeps_the_last_sample_and_lowers_the_rate(tmp_path):
    stage = from_file(tmp_path, ODD, decimate=4)
    payload, beats = recordings(Int[8], 1, [10, 4])
    assert stage.attach(payload).rate == 250
    assert stage.model(beats).origin.tolist() == [3, 7, 9, 13]


@pytest.mark.parametrize(("decimate", "kept"), [(1, [3, 4, 5, 6, 8, 12, 13]), (2, [3, 5, 6, 8, 12, 13])])
def test_trim_drops_the_filters_delay_from_each_recording(tmp_path, decimate, kept):
    stage = from_file(tmp_path, ODD, trim=True, decimate=decimate)
    payload, beats = recordings(Int[8], 2, [7, 2, 5])
    run_stages([stage], payload, beats, "icarus", BACK_PRESSURE)
    assert stage.model(beats).origin.tolist() == kept


@pytest.mark.parametrize("bits", [16, 40])
def test_the_model_is_an_exact_convolution(bits):
    rng = np.random.default_rng(1)
    x, taps = rng.integers(-(1 << bits), 1 << bits, (700, 2)), rng.integers(-32768, 32768, 90)
    assert (convolve(x, tuple(taps.tolist()))[:, 1] == np.convolve(x[:, 1], taps)[:700]).all()


def test_a_sample_takes_the_stated_cycles(tmp_path):
    stage = from_file(tmp_path, [1] * 48, multipliers=4)
    result = run_stages([stage], *recordings(Int[4], 2, [30]))
    assert stage.facts()["cycles"] == 13
    assert 30 * 13 < result.cycles < 30 * 13 + 20


@pytest.mark.parametrize("rate", [1000, 2000])
def test_the_published_filter(rate):
    stage = attached(rate, **PUBLISHED)
    assert abs(gain(stage, 9, 300) - 1).max() < 0.05
    assert max(gain(stage, 0, 1).max(), gain(stage, 400, rate / 2).max()) < 10 ** (-26 / 20)
    assert (stage.layout.multipliers, stage.layout.cycles) == (48, 41)


def test_unequal_transitions_do_not_diverge():
    assert gain(attached(2000, **PUBLISHED, transition=["8 Hz", "100 Hz"]), 0, 1000).max() < 1.05


@pytest.mark.parametrize("band", [(9, 90), (5, 99), (20, 95), (1, 50), (0, 40), (10, 100)])
def test_bands_at_200_hertz(band):
    stage = attached(200, taps=320, band=[f"{edge} Hz" for edge in band])
    assert abs(gain(stage, *band) - 1).max() < 0.05


def test_a_window_says_when_it_cannot_stop_zero_hertz():
    stage = attached(8000, 2, taps=161, band=["20 Hz", "600 Hz"], method="barthann", decimate=4)
    assert gain(stage, 1000, 4000).max() < 0.01
    _, beats = recordings(Int[8], 2, [9])
    assert "no room for a stop band at 0 Hz" in stage.notes(beats)[0]


@pytest.mark.parametrize("change", [{"taps": 100}, {"tap_bits": 5}, {"attenuation": 60}])
def test_a_miss_is_refused_with_settings_that_work(change):
    with pytest.raises(HlsError, match="are asked for") as refusal:
        attached(2000, **PUBLISHED | change)
    advice = {key: int(value) for key, value in re.findall(r"--set fir\.(\w+)=(\d+)", refusal.value.hint)}
    assert advice
    attached(2000, **PUBLISHED | change | advice)


@pytest.mark.parametrize(
    ("rate", "parameters", "message"),
    [
        (200, PUBLISHED, "above the Nyquist rate of 100 Hz"),
        (2000, PUBLISHED | {"decimate": 4}, "250 Hz for a signal at 2 kHz, decimated by 4"),
        (2000, {"taps": 9, "band": ["50 Hz", "5 Hz"]}, "must rise"),
        (2000, {"taps": 9}, "needs taps and a band"),
        (None, PUBLISHED, "needs a sample rate"),
    ],
)
def test_refusals(rate, parameters, message):
    with pytest.raises(HlsError, match=message):
        attached(rate, **parameters)


def test_taps_from_a_file_are_checked_against_a_band(tmp_path):
    with pytest.raises(HlsError, match="are asked for"):
        from_file(tmp_path, ODD, band=["200 Hz", "300 Hz"]).attach(recordings(Int[8], 1, [1])[0])


@pytest.mark.parametrize(
    "text",
    [
        "0.25,0.5,-0.25",
        "Low pass 3\r\n\r\n0,25\r\n0,5\r\n-0,25\r\n",
        "0,25;0,5;-0,25",
        ".25\t5E-1 -.25 # end",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_of_taps_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "taps").write_bytes(text.encode(encoding))
    assert read_taps(tmp_path / "taps", 16).values.tolist() == [0.25, 0.5, -0.25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NaN\n1", ":1: the tap 'NaN'"),
        ("1\nx", ":2: the tap 'x'"),
        ("", "0 taps"),
        ("0 0", "every tap is zero"),
    ],
)
def test_bad_files_of_taps(tmp_path, text, message):
    (tmp_path / "taps").write_text(text)
    with pytest.raises(HlsError, match=message):
        read_taps(tmp_path / "taps", 16)
