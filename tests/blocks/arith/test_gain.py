import numpy as np
import pytest
from myhdl import Simulation, StopSimulation, delay

from hls import Int, UInt
from hls.blocks.arith.gain import Gain
from hls.blocks.arith.gains import Gains
from hls.data.prepare.scaling import Scaling
from hls.design.circuit import pin_signals, reset_signal
from hls.design.design import StreamDesign
from hls.lang.registers import RegisterBus
from hls.lang.signals import signal
from hls.lang.stream import Stream
from hls.myhdl_compat.elaboration import scratch_signals
from hls.sim.run import simulate
from tests.blocks.dsp.signals import recordings
from tests.harness import BACK_PRESSURE, chain


def test_it_scales_as_tables_are_scaled_whatever_the_size():
    x = np.rint(np.random.default_rng(1).uniform(size=(2000, 3)) * [1e3, 1e5, 1e11]).astype(np.int64)
    gains = Gains("abc", UInt[41], 8)
    gains.fit(x)
    expected, _ = Scaling.fit(x.astype(float), Int[8]).apply(x)
    assert abs(gains.apply(x) - expected).max() <= 1
    assert not gains.notes(x)


@pytest.mark.parametrize(("deviations", "steps"), [(4, 32), (16, 8)])
def test_a_spike_sets_no_gain_and_is_counted(deviations, steps):
    x = np.tile([[900], [1100]], (500, 1))
    x[1] = 50_000
    gains = Gains("a", UInt[16], 8, deviations)
    gains.fit(x)
    assert gains.apply(x[:4]).ravel().tolist() == [-steps, 127, -steps, steps]
    assert gains.notes(x) == ["1 of 1,000 features (0.10%) were clipped to Int[8]"]


def test_a_constant_feature_becomes_zero_and_is_named():
    x = np.array([[0, 255, 1], [0, 255, 9]])
    gains = Gains("abc", UInt[8], 8)
    gains.fit(x)
    assert not gains.apply(x)[:, :2].any()
    assert gains.notes(x)[-1].endswith(": a, b")


@pytest.mark.parametrize(
    ("values", "bits", "engine"), [(Int[8], 8, "myhdl"), (UInt[3], 12, "ghdl"), (Int[60], 4, "icarus")]
)
def test_in_bumpy_traffic_with_saturation(values, bits, engine):
    payload, beats = recordings(values, 3, [20, 5], held_out=True)
    stage = Gain(bits=bits)
    stage.attach(payload)
    stage.fit(beats.replace(x=beats["x"] // 7))
    design = StreamDesign(name="gain", clock_hz=100e6, stages=[stage], stimulus=beats)
    result = simulate(design, engine, traffic=BACK_PRESSURE)
    assert result.mismatches == 0, result.difference
    assert result.output["x"].max() == Int[bits].hi


def test_a_host_reads_and_sets_gains_while_it_works():
    stage = Gain()
    chain([stage], *recordings(Int[10], 3, [30]))
    registers = {register.name: register for register in stage.registers()}
    seen = {}

    def tick():
        for level in (False, True):
            clk.next = level
            yield delay(1)

    def access(address, strobe, byte=0):
        bus.address.next, bus.wdata.next, strobe.next = address, byte, True
        yield from tick()
        strobe.next = False
        while not bus.done:
            yield from tick()
        return int(bus.rdata)

    def host():
        inp.valid.next = out.ready.next = True
        inp.x[1].next = 50
        seen["fitted"] = []
        for byte in range(2):
            seen["fitted"].append((yield from access(registers["x_2_divisor"].address + byte, bus.read)))
        for name, value in {"x_1_offset": -100, "x_1_divisor": 200}.items():
            for i, byte in enumerate(value.to_bytes(registers[name].size, "little", signed=True)):
                yield from access(registers[name].address + i, bus.write, byte)
        for _ in range(20):  # beyond the table, at every phase of a division
            yield from access(0x51, bus.write, 0xFF)
        seen["unmapped"] = yield from access(0x51, bus.read)
        for _ in range(2):
            yield from tick()
            while not out.valid:
                yield from tick()
        seen["x"] = [int(lane) for lane in out.x]
        raise StopSimulation

    with scratch_signals():
        clk, inp, out, pins = signal(), Stream(stage.source), Stream(stage.output), pin_signals(stage)
        bus = RegisterBus(pins)
        Simulation(stage.hardware(clk, reset_signal(), inp, out, **pins), host()).run(5000, quiet=True)
    untouched = stage.gains.apply(np.zeros((1, 3), dtype=int))[0]
    assert int.from_bytes(seen["fitted"], "little") == stage.gains.divisors[2]
    assert seen["unmapped"] == 0
    assert seen["x"] == [untouched[0], 150 * 256 // 200 - 128, untouched[2]]
