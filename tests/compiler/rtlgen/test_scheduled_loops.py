"""The circuit of each kind of schedule gives Python's results, in the cycles that are stated for it."""

from collections.abc import Iterable

import numpy as np
import pytest

import hls
from hls import Memory, State, UInt, kernel
from tests.compiler.schedule import loops

NOISE = np.random.default_rng(0).integers(0, 1 << 16, (3, 128))
COLLIDING = {"samples": NOISE[0] % 3, "last": np.arange(128) % 32 == 31}
words = State(Memory[UInt[8], 12])


@kernel
def across_the_restart(samples: Iterable[UInt[8]]):
    row: Memory[UInt[8], 128] = [1] * 128
    for x in samples:
        for j in range(4):
            row[j] = row[j + 3] * 3 + x & 255
    return row[0]


@kernel
def overrun(n: UInt[4]):
    total = 0
    for i in range(n):
        total += words[i]
        words[i] = n
    return total


@kernel
def overrun_in_a_nest(a: Memory[UInt[3], 6]):
    total = 0
    for _ in range(1 + (a[0] & 3)):
        for i in range(a[1]):
            total += a[i + 2]
    return total


CALLS = {
    "accumulated": (loops.dot, {"a": NOISE - 32768, "b": NOISE[::-1] - 32768}),
    "a recurrence in RAM": (loops.chased(1), {"words": NOISE}),
    "a recurrence over two iterations": (loops.chased(2), {"words": NOISE}),
    "copies": (loops.window(5), {"words": NOISE >> 8}),
    "two blocks": (loops.reverse, {"words": NOISE >> 8}),
}
OTHERS = {
    "forwarded": (loops.histogram, COLLIDING),
    "two stores": (loops.pairs_filled, {"x": [0, 127, 64]}),
    "a recurrence": (loops.cubes, COLLIDING),
    "two beats in": (loops.pair_sums, COLLIDING),
    "three beats out": (loops.thrice, COLLIDING),
    "a late exit": (loops.mark_until_large, {"words": NOISE}),
    "a dependence between rows": (across_the_restart, COLLIDING),
    "a fault in a nest": (overrun_in_a_nest, {"a": NOISE[:, :120].reshape(-1, 6) & 7}),
    "calls after a fault": (overrun, {"n": [3, 15, 12, 13, 5]}),
}


@pytest.mark.parametrize("clock", ["100 MHz", "250 MHz"])
@pytest.mark.parametrize("name", CALLS | OTHERS)
def test_the_circuit_agrees_with_python_with_and_without_stalls(name, clock):
    top, inputs = (CALLS | OTHERS)[name]
    design = hls.load(top, {"clock": clock})
    for stalls in (False, True):
        assert hls.simulate(design, inputs, engine="netlist", stalls=stalls).difference is None


@pytest.mark.parametrize("name", CALLS)
def test_a_call_takes_the_interval_that_is_stated(name):
    top, inputs = CALLS[name]
    design = hls.load(top)
    two, three = (
        hls.simulate(design, {key: rows[:calls] for key, rows in inputs.items()}, engine="netlist").cycles
        for calls in (2, 3)
    )
    assert three - two == design.stages[0].facts()["interval"]
