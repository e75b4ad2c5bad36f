"""Python's own tools on streams and memories, and where long tables and deques are kept."""

import itertools
from collections import deque
from collections.abc import Iterable

import numpy as np
import pytest

import hls
from hls import Int, Memory, UInt, kernel
from hls.compiler import delays
from hls.compiler.ir.expr import walk
from tests.compiler.programs import schedule_of

TAPS = [(k * 37) % 61 - 30 for k in range(5)]
SQUARES = [k * k * 7 % 65521 for k in range(512)]
NOISE = np.random.default_rng(0).integers(-128, 128, 80)
PACKETS = np.split(NOISE, [1, 3, 8, 14, 21])  # of 1, 2, 5, 6, 7 and 59 beats


@kernel
def taps_first(samples: Iterable[Int[8]]):
    yield sum(tap * x for tap, x in zip(TAPS, samples, strict=False))
    yield next(iter(samples), 1000)


@kernel
def stream_first(samples: Iterable[Int[8]]):
    """Unlike the one above, this takes a beat that it then drops."""
    yield sum(tap * x for x, tap in zip(samples, TAPS, strict=False))
    yield next(iter(samples), 1000)


@kernel
def pairs(samples: Iterable[Int[8]]):
    samples = iter(samples)
    for high, low in zip(samples, samples, strict=False):
        yield high * 256 + low


@kernel
def differences(samples: Iterable[Int[8]]):
    for a, b in itertools.pairwise(samples):
        yield b - a


@kernel
def running_sum(samples: Iterable[Int[8]]):
    yield from itertools.accumulate(samples)


@kernel
def until_stopped(samples: Iterable[Int[8]]):
    samples = iter(samples)
    while True:
        try:
            a, b = next(samples), next(samples)
        except StopIteration:
            yield 1000
            return
        yield a - b


def looked_up(table):
    @kernel
    def top(samples: Iterable[Int[8]]):
        for x in samples:
            yield table[x + 128]

    return top


def tapped(reads):
    @kernel
    def top(samples: Iterable[Int[8]]):
        past = deque([0] * 40, maxlen=40)
        for x in samples:
            past.append(x)
            yield sum(past[2 * k] for k in hls.unroll(range(reads)))

    return top


@kernel
def in_order(words: Memory[Int[8], 40]):
    return sorted(words)


@kernel
def largest_first(words: Memory[Int[8], 40]):
    """Words of one size keep their order."""
    return sorted(words, key=lambda word: abs(word) >> 4, reverse=True)


@kernel
def sorted_in_place(words: Memory[Int[8], 40]):
    words.sort()
    return words


@kernel
def window_sums(words: Memory[Int[8], 40]):
    return [sum(words[i : i + 4]) for i in range(37)]


@kernel
def offset(words: Memory[Int[8], 40], a: UInt[8], b: UInt[8]):
    for i in range(40):
        yield words[i] + a * b


def results(top, inputs):
    run = hls.simulate(top, inputs, engine="netlist", stalls=True)
    assert run.difference is None
    return run.outputs["result"].tolist()


def assert_streams_as_python(top):
    last = [n == len(packet) - 1 for packet in PACKETS for n in range(len(packet))]
    wanted = [value for packet in PACKETS for value in top.kernel_function(iter(packet.tolist()))]
    assert results(top, {"samples": NOISE, "last": last}) == wanted


def rams(top):
    return [(ram.words, ram.kind) for ram in hls.load(top).stages[0].facts()["rams"]]


@pytest.mark.parametrize("top", [taps_first, stream_first, pairs, differences, running_sum, until_stopped])
def test_a_stream_is_taken_as_python_takes_an_iterator(top):
    assert_streams_as_python(top)


@pytest.mark.parametrize("top", [in_order, largest_first, sorted_in_place, window_sums])
def test_a_memory_is_sorted_and_sliced_as_a_list_is(top):
    calls = NOISE.reshape(2, 40).tolist()
    assert results(top, {"words": calls}) == [top.kernel_function(list(words)) for words in calls]


@pytest.mark.parametrize(("words", "kept"), [(256, []), (512, [(512, "block ROM")])])
def test_a_long_table_is_a_block_rom(words, kept):
    assert rams(top := looked_up(SQUARES[:words])) == kept
    assert_streams_as_python(top)


@pytest.mark.parametrize(("reads", "kept"), [(16, [(64, "LUT RAM")]), (17, [])])
def test_a_deque_that_is_read_all_over_is_a_shift_register(reads, kept):
    assert rams(top := tapped(reads)) == kept
    assert_streams_as_python(top)


def test_a_product_that_no_iteration_changes_is_made_before_the_loop():
    assert not any(map(delays.is_product, walk(schedule_of(offset).region.roots)))
    assert results(offset, {"words": [NOISE[:40]], "a": [200], "b": [99]}) == (NOISE[:40] + 19800).tolist()
