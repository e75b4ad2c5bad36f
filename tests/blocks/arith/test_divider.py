import itertools

import numpy as np
import pytest

from hls import Beats, Int, Payload, Range, UInt
from hls.blocks.arith.divider import Divider, divide
from hls.blocks.arith.division import division_latency
from tests.harness import BACK_PRESSURE, run_stages

STYLES = ["pipelined", "serial"]


def operands(pairs):
    dividend, divisor = np.array(list(pairs), dtype=object).T
    return Beats.of({"dividend": dividend, "divisor": divisor})


def every_pair(a, b):
    return operands(itertools.product(range(a.lo, a.hi + 1), range(b.lo, b.hi + 1)))


@pytest.mark.parametrize("style", STYLES)
def test_stated_answers(style):
    answers = {
        (7, 2): (3, 1),
        (-7, 2): (-3, -1),
        (7, -2): (-3, 1),
        (-7, -2): (3, -1),
        (-128, 1): (-128, 0),
        (127, -128): (0, 127),
        (-128, -1): (127, 0),
        (5, 0): (127, 0),
        (0, 0): (127, 0),
        (-5, 0): (-128, 0),
    }
    stage = Divider(bits=8, style=style)
    output = run_stages([stage], stage.takes(), operands(answers)).output
    assert list(zip(output["quotient"], output["remainder"], strict=True)) == list(answers.values())


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("dividend", "divisor"),
    [(Int[4], Int[4]), (UInt[3], UInt[3]), (UInt[4], Int[2]), (Int[2], UInt[4]), (UInt[1], UInt[1])],
    ids=str,
)
def test_every_pair_of_small_operands_in_bumpy_traffic(style, dividend, divisor):
    payload = Payload({"dividend": dividend, "divisor": divisor})
    run_stages([Divider(style=style)], payload, every_pair(dividend, divisor), traffic=BACK_PRESSURE)


@pytest.mark.parametrize("style", STYLES)
def test_operands_beyond_64_bits(style):
    stage = Divider(bits=80, style=style)
    beats = operands([(-(1 << 79), 3), ((1 << 79) - 1, -(1 << 70))])
    assert list(run_stages([stage], stage.takes(), beats).output["quotient"]) == [-((1 << 79) // 3), -511]


def test_the_pipeline_takes_a_division_in_every_clock():
    stage = Divider(bits=4)
    result = run_stages([stage], stage.takes(), every_pair(Int[4], Int[4]))
    assert result.metrics["latency_cycles"] == division_latency(Int[4]) == 6
    assert result.cycles < 256 + 16


def test_a_narrow_quotient_saturates():
    quotient, remainder = divide(np.array([1000, -1000, 20]), np.array([3, 3, 3]), Range(-7, 7))
    assert (quotient.tolist(), remainder.tolist()) == ([7, -7, 6], [0, 0, 2])
