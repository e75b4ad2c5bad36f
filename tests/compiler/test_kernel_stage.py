import pytest

from hls import Beats, Int, Payload, State, kernel
from hls.compiler.kernel_stage import KernelStage
from hls.support.errors import HlsError
from tests.harness import BACK_PRESSURE, run_stages

SOURCE = Payload({"x": Int[6]})


class Rise(KernelStage):
    """How far each value lies above the one before it in its packet, plus the largest training value."""

    sees_last = True

    def connect(self, source):
        return source.carrying(result=Int[8])

    def fit(self, training):
        self.largest = int(training["x"].max())
        self.reschedule()

    def kernel_for(self, source):
        before, largest = State(Int[6]), self.largest

        @kernel
        def rise(x: Int[6], last: bool):
            step = x - before.value
            before.value = 0 if last else x
            return step + largest

        return rise


def test_a_kernel_takes_fitted_constants_and_the_streams_last():
    stage = Rise()
    for largest in (9, 20):
        beats = Beats.of({"x": [largest, 1, -3, 4]}, last=[0, 1, 0, 1], held_out=[0, 1, 1, 1])
        result = run_stages([stage], SOURCE, beats, "icarus", BACK_PRESSURE).output["result"]
        assert (result - largest).tolist() == [largest, 1 - largest, -3, 7]


def test_constants_that_break_the_promised_type_are_refused():
    stage = Rise()
    stage.attach(SOURCE)
    with pytest.raises(HlsError, match=r"but it promised result: Int\[8\]"):
        stage.fit(Beats.of({"x": [100]}))
