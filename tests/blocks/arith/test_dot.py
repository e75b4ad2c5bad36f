import numpy as np
import pytest

from hls import Array, Beats, HlsError, Int, Payload
from hls.blocks.arith.dot import Dot
from hls.blocks.arith.dot_product import dot_latency
from tests.harness import BACK_PRESSURE, run_stages


def vectors(lanes, lo, hi):
    a, b = np.random.default_rng(lanes).integers(lo, hi + 1, (2, 40, lanes))
    a[:3], b[:3] = [[lo], [lo], [hi]], [[lo], [hi], [hi]]
    return Beats.of({"a": a, "b": b}, last=np.arange(40) % 7 == 4)


@pytest.mark.parametrize("lanes", [1, 2, 4, 5, 9, 13, 21])
def test_any_length_in_bumpy_traffic(lanes):
    stage = Dot(lanes=lanes)
    output = run_stages([stage], stage.takes(), vectors(lanes, -128, 127), traffic=BACK_PRESSURE).output
    assert output["total"][:2].tolist() == [128 * 128 * lanes, -128 * 127 * lanes]


def test_unsigned_totals_beyond_64_bits():
    stage = Dot(lanes=3, bits=40, signed=False)
    top = (1 << 40) - 1
    assert run_stages([stage], stage.takes(), vectors(3, 0, top)).output["total"][2] == 3 * top * top


def test_latency():
    stage = Dot(lanes=48)
    result = run_stages([stage], stage.takes(), vectors(48, -128, 127))
    assert result.metrics["latency_cycles"] == dot_latency(48) == 10


def test_arrays_of_two_lengths_are_refused():
    with pytest.raises(HlsError, match="two arrays of one length"):
        Dot().attach(Payload({"a": Array[Int[8], 3], "b": Array[Int[8], 4]}))
