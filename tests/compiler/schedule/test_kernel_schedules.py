"""Intervals, sharing, clocks, and what is said when they cannot be met."""

import binascii
import math
import random
import re

import numpy as np
import pytest

from hls import Beats, HlsError
from hls.backend.estimate.yosys import synthesise
from hls.backend.rtl.hdl import convert_design
from hls.compiler.transforms.kernel.adder_graph import adder_graph
from hls.design.load import load_design
from hls.sim.run import simulate
from tests.compiler.kernels import kernel_design

DOT = """
    @kernel
    def top(a: Array[Int[12], 8], b: Array[Int[12], 8]):
        return sum(x * y for x, y in zip(a, b))
"""
FEEDBACK = """
    y = State(Int[18])
    @kernel(ii=1)
    def top(x: Int[18]):
        y.value = wrap((y.value * y.value >> 9) * x >> 9, Int[18])
        return y.value
"""
LONG_FIR = """
    TAPS = list(range(-150, 150))
    line, head = State(Array[Int[12], 512]), State(UInt[9])
    @kernel(ii=1000)
    def top(x: Int[12]):
        head.value = wrap(head.value + 1, UInt[9])
        line[head.value] = x
        total = 0
        for age, tap in enumerate(TAPS):
            total += tap * line[wrap(head.value - age, UInt[9])]
        return total
"""


def synthesised(design):
    hdl = convert_design(design, "verilog")
    return synthesise(hdl.files, hdl.top)


@pytest.mark.parametrize(("ii", "multipliers"), [(1, 8), (2, 4), (4, 2), (8, 1)])
def test_stated_interval_and_latency_are_those_counted(tmp_path, ii, multipliers):
    design = kernel_design(tmp_path, DOT, f"top.ii={ii}")
    facts, cycles = design.stages[0].facts(), []
    for count in (10, 20):
        design.stimulus = load_design(f"{tmp_path}/kernel0.py:top").stimulus.take(slice(count))
        result = simulate(design, "myhdl")
        cycles.append(result.cycles)
    assert (result.mismatches, facts["multipliers"]) == (0, multipliers)
    assert (cycles[1] - cycles[0]) / 10 == facts["interval"] == ii
    assert result.metrics["latency_cycles"] == facts["latency"]


def test_a_faster_clock_cuts_the_pipeline_more_often():
    slow, fast = (
        load_design("cordic", [f"clock={mhz} MHz"]).stages[0].facts()["latency"] for mhz in (50, 200)
    )
    assert fast > 3 * slow


def test_a_recurrence_that_is_too_slow_offers_values_that_work(tmp_path):
    with pytest.raises(
        HlsError, match="the recurrence through 'y' does not fit in 1 cycle at 150 MHz"
    ) as caught:
        kernel_design(tmp_path, FEEDBACK, "clock=150 MHz")
    assert caught.value.location.line == 6
    ii, megahertz = map(int, re.findall(r"\d+", caught.value.hint))
    assert (
        kernel_design(tmp_path, FEEDBACK, "clock=150 MHz", f"top.ii={ii}").stages[0].facts()["interval"] == ii
    )
    assert kernel_design(tmp_path, FEEDBACK, f"clock={megahertz} MHz").stages[0].facts()["interval"] == 1
    with pytest.raises(HlsError, match="recurrence"):
        kernel_design(tmp_path, FEEDBACK, f"clock={megahertz + 1} MHz")


def test_an_operation_that_is_too_slow_is_named(tmp_path):
    with pytest.raises(
        HlsError, match=r"multiply does not fit in one cycle at 500 MHz\n(.*\n)*.* a clock of \d+ MHz"
    ):
        kernel_design(tmp_path, DOT, "clock=500 MHz")


def test_a_loop_with_no_bound_cannot_promise_an_interval():
    with pytest.raises(HlsError, match="depends on the data, so no fixed interval"):
        load_design("gcd", ["gcd.ii=4"])


def test_an_unroll_that_explodes_offers_the_interval_of_the_rolled_loops(tmp_path):
    source = """
        @kernel(ii=1)
        def top(x: UInt[8]):
            total = 0
            for i in range(1000):
                for j in range(1000):
                    total += x ^ j
            return total
    """
    with pytest.raises(HlsError, match="1,000,000 copies") as caught:
        kernel_design(tmp_path, source)
    ii = int(re.search(r"ii=(\d+)", caught.value.hint)[1])
    assert kernel_design(tmp_path, source, f"top.ii={ii}").stages[0].facts()["circuit"] == "state machine"


@pytest.mark.needs("yosys", "verilator")
def test_a_long_loop_stays_rolled_over_block_ram(tmp_path):
    design = kernel_design(tmp_path, LONG_FIR)
    result = simulate(design, "verilator")
    assert result.mismatches == 0
    assert result.metrics["latency_cycles"] == design.stages[0].facts()["latency"] < 1000
    found = synthesised(design)
    assert (found.bram > 0, found.dsp, found.ff < 200) == (True, 1, True)


def test_common_subexpressions_and_dead_code_cost_nothing(tmp_path):
    source = """
        @kernel
        def top(a: Int[16], b: Int[16]):
            unused = a // b if b else 0
            return (a * b) ^ (a * b + 0 >> 1)
    """
    facts = kernel_design(tmp_path, source).stages[0].facts()
    assert list(facts["operators"].values()) == ["multiply 32 bits, logic 32 bits"]


def test_adder_graphs_make_their_multiples():
    rng = random.Random(1)
    for bits in (4, 10, 16, 40):
        wanted = [rng.getrandbits(bits) | 1 for _ in range(12)]
        made = {1}
        for multiple, step in adder_graph(wanted).items():
            assert {step.high, step.low} <= made
            assert multiple == step.high_sign * (step.high << step.shift) + step.low_sign * step.low
            made.add(multiple)
        assert made >= set(wanted)
    assert len(adder_graph([3, 31, 5, 15, 155, 35, 395, 465])) == 8


@pytest.mark.needs("yosys")
def test_constant_taps_take_no_dsp_block_and_meet_the_clock():
    found = synthesised(load_design("fir16", ["clock=200 MHz"]))
    assert (found.dsp, found.logic_delay_ns < 5) == (0, True)


def modelled(name, **columns):
    return load_design(name).stages[0].model(Beats.of(columns))


def test_the_examples_compute_what_they_claim():
    assert modelled("isqrt", x=range(65536))["result"].tolist() == [math.isqrt(x) for x in range(65536)]
    assert modelled("gcd", a=[1071, 0], b=[462, 9])["result"].tolist() == [21, 9]
    assert modelled("crc16", byte=list(b"123456789"))["result"][-1] == binascii.crc_hqx(b"123456789", 0xFFFF)
    assert modelled("sort8", values=[[8, 7, 6, 5, -4, 3, 2, 1]])["result"].tolist() == [
        [-4, 1, 2, 3, 5, 6, 7, 8]
    ]
    a, b = np.arange(9).reshape(3, 3), np.arange(9).reshape(3, 3) - 5
    assert modelled("matmul", a=[a.ravel()], b=[b.ravel()])["result"].tolist() == [(a @ b).ravel().tolist()]
    assert modelled("fir16", x=[1] + [0] * 3)["result"].tolist() == [-12, -31, 5, 120]
    angles = np.arange(-25000, 25000, 500)
    turned = modelled("cordic", angle=angles)
    assert (
        np.abs(turned["result_0"] + 1j * turned["result_1"] - 2**14 * np.exp(1j * angles / 2**14)).max() < 4
    )
    assert abs(modelled("biquad", x=[10000] * 60)["result"][-1] - 10000) < 4  # it passes a constant
