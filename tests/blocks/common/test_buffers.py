import numpy as np
import pytest
from myhdl import block

from hls import Array, Beats, HlsError, Int, Payload, Range, Stage, UInt, signal
from hls.blocks.common.buffers import fifo, skid_buffer
from hls.design.circuit import reset_signal
from hls.design.reference import run_models
from hls.design.test_plan.traffic import STEADY, Traffic
from hls.lang.stream import Stream
from hls.sim.job import Job
from hls.sim.run import run_engine
from tests.harness import BACK_PRESSURE, chain, run_stages

PAYLOAD = Payload({"x": Array[Int[11], 3], "level": Range(-3, 100), "wide": UInt[40], "flag": bool})
COUNT = 120


class Buffer(Stage):
    depth: int | None = None  # None for the skid buffer

    def model(self, beats):
        return beats

    @block
    def hardware(self, clk, rst, inp, out):
        return skid_buffer(clk, rst, inp, out) if self.depth is None else fifo(clk, rst, inp, out, self.depth)


def beats():
    rng = np.random.default_rng(1)
    fields = {
        field.name: rng.integers(field.range.lo, field.range.hi + 1, (COUNT, 3) if field.lanes else COUNT)
        for field in PAYLOAD
    }
    return Beats.of(fields, last=np.arange(COUNT) % 5 == 4)


@pytest.mark.parametrize(
    "engine",
    [
        "myhdl",
        pytest.param("ghdl", marks=pytest.mark.needs("ghdl")),
        pytest.param("icarus", marks=pytest.mark.needs("iverilog")),
    ],
)
@pytest.mark.parametrize("traffic", [BACK_PRESSURE, Traffic(gaps=0, stalls=200, reset_at=30, seed=3)])
def test_no_beat_is_lost_or_repeated_under_back_pressure(engine, traffic):
    stages = [Buffer(), Buffer(depth=2), Buffer(depth=5), Buffer(), Buffer(depth=8)]
    for number, stage in enumerate(stages):
        stage.name = f"buffer{number}"
    assert len(run_stages(stages, PAYLOAD, beats(), engine, traffic).output) == COUNT


def cycles_of_beats(depth, traffic):
    """When each beat enters, and when it leaves."""
    design = chain([Buffer(depth=depth)], PAYLOAD, beats())
    trace = run_engine("netlist", Job(design, run_models(design, design.stimulus), traffic))
    return (link.cycles.astype(int) for link in trace.links)


@pytest.mark.parametrize("depth, latency", [(None, 1), (2, 2), (5, 2)])
def test_a_beat_moves_in_every_clock(depth, latency):
    taken, given = cycles_of_beats(depth, STEADY)
    assert np.all(np.diff(taken) == 1) and np.all(given - taken == latency)


@pytest.mark.parametrize("depth, capacity", [(None, 2), (2, 3), (5, 6)])
def test_it_fills_to_its_capacity(depth, capacity):
    taken, given = cycles_of_beats(depth, Traffic(gaps=0, stalls=220))
    assert max(np.arange(1, COUNT + 1) - np.searchsorted(given, taken, side="right")) == capacity


def test_what_cannot_be_built_is_refused():
    with pytest.raises(HlsError, match="depth of at least 2, not 1"):
        fifo(signal(), reset_signal(), Stream(PAYLOAD), Stream(PAYLOAD), 1)
    with pytest.raises(HlsError, match="one payload on both sides"):
        skid_buffer(signal(), reset_signal(), Stream(PAYLOAD), Stream(Payload({"x": Int[8]})))
