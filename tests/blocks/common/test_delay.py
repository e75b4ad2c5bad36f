import numpy as np
import pytest
from myhdl import always_comb, block

from hls import Array, Beats, Int, Payload, Range, Stage, signal
from hls.backend.rtl.hdl import read_stage
from hls.blocks.common.delay import delay_bundle, pipeline_handshake
from hls.blocks.common.sideband import Sideband
from hls.lang.signals import wires_between
from hls.lang.stream import rewired
from tests.harness import BACK_PRESSURE, run_stages

PAYLOAD = Payload({"x": Array[Int[5], 2], "level": Range(-3, 100), "tag": Range(0, 4)})


class Bundle:
    def __init__(self, valid, x):
        self.valid, self.x, self.first = valid, x, x[0]


class DropsTagZero(Stage):
    cycles: int = 1

    def connect(self, source):
        self.sideband = Sideband(source)
        return self.sideband.payload(x=source["x"].type)

    def model(self, beats):
        return self.sideband.beats(beats, x=beats["x"]).take(beats["tag"] != 0)

    @block
    def hardware(self, clk, rst, inp, out):
        advance, kept, wires = signal(), signal(), self.sideband.wires(inp, out)

        @always_comb
        def choose():
            kept.next = inp.valid and inp.tag != 0

        return (
            choose,
            pipeline_handshake(clk, rst, rewired(inp, valid=kept), out, advance, self.cycles, wires),
            delay_bundle(clk, rst, Bundle(kept, inp.x), Bundle(signal(), out.x), self.cycles, advance),
        )


@pytest.mark.parametrize("engine", ["myhdl", "netlist"])
@pytest.mark.parametrize("cycles", [1, 2, 4])
def test_signed_bundles_and_the_sideband_keep_step_under_back_pressure(engine, cycles):
    rng, tags = np.random.default_rng(cycles), np.arange(60) % 5
    fields = {"x": rng.integers(-16, 16, (60, 2)), "level": rng.integers(-3, 101, 60), "tag": tags}
    beats = Beats.of(fields, last=tags == 4)
    assert len(run_stages([DropsTagZero(cycles=cycles)], PAYLOAD, beats, engine, BACK_PRESSURE).output) == 48


def test_a_bundle_gives_each_signal_once():
    early, late = (Bundle(signal(), [signal(), signal()]) for _ in range(2))
    followers = [id(follower) for _, follower in wires_between(early, late)]
    assert followers == [id(late.valid), id(late.x[0]), id(late.x[1])]
    assert len(wires_between(early, late, but=["x", "first"])) == 1


def test_the_tag_alone_is_handed_on_if_there_is_one():
    assert Sideband.tag(PAYLOAD).names == ["tag"]
    assert Sideband.tag(Payload({"level": Int[4]})).names == []


def test_unpacking_the_input_is_not_listed_as_an_overflow():
    stage = DropsTagZero()
    stage.attach(PAYLOAD)
    assert read_stage(stage, "drops").overflows == []
