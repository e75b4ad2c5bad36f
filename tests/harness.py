"""Runs stages without a design file."""

from hls.design.design import StreamDesign
from hls.design.test_plan.traffic import STEADY, Traffic
from hls.sim.run import simulate

BACK_PRESSURE = Traffic(gaps=80, stalls=110, reset_at=41, seed=7)


def chain(stages, payload, beats, name="chain"):
    """Stages are fitted on the beats that are not held out, if there are any."""
    training = beats.take(~beats.held_out)
    for stage in stages:
        payload = stage.attach(payload)
        if len(training):
            stage.fit(training)
            if stage is not stages[-1]:
                training = stage.transform(training)
    return StreamDesign(name=name, clock_hz=100e6, stages=list(stages), stimulus=beats)


def run_stages(stages, payload, beats, engine="myhdl", traffic=STEADY):
    result = simulate(chain(stages, payload, beats), engine, traffic=traffic, response=False)
    assert result.mismatches == 0, result.difference
    return result
