import numpy as np
import pytest

from hls import Array, Int, UInt
from hls.blocks.dsp.calibrate import Calibrate
from hls.lang.beats import Beats
from hls.lang.payload import Payload
from hls.support.errors import HlsError
from tests.blocks.dsp.signals import recordings
from tests.harness import BACK_PRESSURE, run_stages

TWO = Payload({"x": Array[Int[8], 2]}, 1000, ("fist", "rest"))


@pytest.mark.parametrize(
    ("values", "channels", "at_reset", "engine"),
    [(Int[16], 3, True, "icarus"), (Int[12], 2, False, "myhdl"), (UInt[5], 1, True, "ghdl")],
)
def test_under_random_back_pressure(values, channels, at_reset, engine):
    payload, beats = recordings(values, channels, [30, 9])
    run_stages([Calibrate(time="4 ms", at_reset=at_reset)], payload, beats, engine, BACK_PRESSURE)


def test_the_measured_mean_is_rounded_and_the_difference_saturates():
    stage = Calibrate(time="2 ms", at_reset=True)
    stage.attach(TWO)
    beats = Beats.of({"x": [[10, -100], [11, -101], [11, 0], [-128, 127]]})
    assert stage.model(beats)["x"].tolist() == [[0, 100], [-128, 127]]
    assert "2 of 4 values were clipped" in stage.notes(beats)[1]


@pytest.mark.parametrize(
    ("x", "label", "offsets"),
    [
        ([[50, 60], [3, -4]], [0, 1], [3, -4]),
        ([[50, 60], [4, -4]], [0, 0], [27, 28]),
        ([[50, 60], [4, 4]], [0, 0], [0, 0]),
    ],
)
def test_the_fit_prefers_rest_and_spares_an_envelope(x, label, offsets):
    stage, beats = Calibrate(), Beats.of({"x": x}, label=label)
    stage.attach(TWO)
    stage.fit(beats)
    assert stage.model(beats)["x"].tolist() == (np.array(x) - offsets).tolist()


def test_too_short_a_time_is_refused():
    with pytest.raises(HlsError, match="a time of 1 ms is 1 samples"):
        Calibrate(time="1 ms").attach(TWO)
