import numpy as np
import pytest
from myhdl import Simulation, StopSimulation, delay

from hls import Int
from hls.blocks.arith.divider import divide
from hls.blocks.arith.division import division_latency, serial_divider
from hls.design.circuit import reset_signal
from hls.lang.signals import signal, signals
from hls.myhdl_compat.elaboration import scratch_signals


@pytest.mark.parametrize("interval", [1, 2, 3, 5, 9])
def test_each_division_keeps_its_own_signs_and_overflow(interval):
    random = np.random.default_rng(interval)
    dividends, divisors = random.integers(-128, 128, 60), random.integers(-8, 8, 60)
    starts = np.cumsum(interval + random.choice([0, 0, 0, 1, 4], 60))
    operands, latency, seen = dict(zip(starts, zip(dividends, divisors, strict=True), strict=True)), 7, []

    def host():
        for cycle in range(starts[-1] + latency + 1):
            start.next = cycle in operands
            dividend.next, divisor.next = map(int, operands.get(cycle, (0, 0)))
            if done:
                seen.append((cycle - latency, int(quotient), int(remainder)))
            for level in (False, True):
                clk.next = level
                yield delay(1)
        raise StopSimulation

    with scratch_signals():
        clk, start, done = signals(bool, 3)
        dividend, divisor, quotient, remainder = (signal(Int[bits]) for bits in (8, 4, 5, 4))
        ports = (clk, reset_signal(), start, dividend, divisor, done, quotient, remainder)
        Simulation(serial_divider(*ports, interval), host()).run(quiet=True)
    assert latency == division_latency(Int[5])
    assert seen == list(zip(starts, *divide(dividends, divisors, Int[5]), strict=True))
