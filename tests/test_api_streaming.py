"""`hls.simulate`, and plain calls, for kernels with a Memory, an Iterable or a yield."""

import itertools
from collections.abc import Iterable

import numpy as np
import pytest

import hls
from hls import HlsError, Int, Memory, kernel
from tests import streaming as kernels

GRIDS = [[[1, 2, 3], [4, 5, 6]], [[-128, 0, 127], [7, 8, 9]]]
TRANSPOSED = [[1, 4, 2, 5, 3, 6], [-128, 7, 0, 8, 127, 9]]
NEEDS = {"verilator": "verilator", "icarus": "iverilog", "ghdl": "ghdl"}
ENGINES = ["model", "myhdl", *(pytest.param(e, marks=pytest.mark.needs(tool)) for e, tool in NEEDS.items())]


def outputs(design, inputs, engine="netlist", **options):
    run = hls.simulate(design, inputs, engine, **options)
    assert run.mismatches == 0, run.difference
    return {name: values.tolist() for name, values in run.outputs.items()}


@pytest.mark.parametrize(
    "grid", [GRIDS, np.array(GRIDS), np.reshape(GRIDS, (2, 6)).tolist(), list(np.array(GRIDS, dtype=np.int8))]
)
def test_a_memory_has_a_row_for_each_call(grid):
    assert outputs(kernels.transposed, {"grid": grid}) == {"result": TRANSPOSED, "fault": [0, 0]}


@pytest.mark.parametrize("engine", ENGINES)
def test_every_engine_gives_the_parts_of_a_tuple_in_order_and_in_as_many_cycles(engine):
    inputs = {"a": [[1, 2, 3, -4]] * 2, "gain": [2, -1], "b": [[[10, 20], [30, 4095]], [[0, 0], [0, 0]]]}
    run = hls.simulate(kernels.several, inputs, engine)
    assert [(name, values.tolist()) for name, values in run.outputs.items()] == [
        ("result_0", [4087, 4]),
        ("result_1", [[12, 24, 36, 4087], [-1, -2, -3, 4]]),
        ("result_2", [[10, 20, 30, 4095], [0, 0, 0, 0]]),
        ("fault", [0, 0]),
    ]
    assert run.mismatches == 0 and len(run.labels) == 2
    assert engine == "model" or run.cycles == hls.simulate(kernels.several, inputs, "netlist").cycles


def test_each_call_adds_the_interval_to_the_cycles():
    design = hls.load(kernels.transposed)
    one, two = (hls.simulate(design, {"grid": GRIDS[:calls]}) for calls in (1, 2))
    assert two.cycles - one.cycles == design.stages[0].facts()["interval"]
    stalled = hls.simulate(design, {"grid": GRIDS}, stalls=True)  # it measures in a run of its own
    assert two.metrics["response_cycles"] == stalled.metrics["response_cycles"]


def test_memories_that_share_a_field_keep_their_own_scales():
    got = outputs(kernels.scaled, {"a": [[0.5, -2]], "b": [[0.25, 1.5]], "element": [True]})
    assert (got["result_0"], got["result_1"]) == ([[0.125, -3.0]], [[0.5, -2.0]])


def test_a_packet_that_ends_early_is_a_fault_and_the_next_call_is_sound():
    got = outputs(kernels.transposed, {"grid": [9, 9, *range(1, 7)], "last": [0, 1, 0, 0, 0, 0, 0, 1]})
    assert got == {"result": [[0] * 6, TRANSPOSED[0]], "fault": [1, 0]}


def test_an_iterable_is_one_packet_unless_last_says_otherwise():
    samples = [1, 2, 4, 8, 16]
    assert outputs(kernels.comb, {"samples": samples, "gain": [1]})["result"] == [1, 2, 3, 6, 12]
    for gain in ([1, -1], [1, 0, 0, -1, 0]):  # for each packet, or for each beat
        inputs = {"samples": samples, "gain": gain, "last": [0, 0, 1, 0, 1]}
        assert outputs(kernels.comb, inputs, stalls=True)["result"] == [1, 2, 3, -8, -16]


def test_bytes_are_a_stream_and_the_rest_of_a_packet_is_skipped():
    assert outputs(kernels.until_zero, {"samples": b"\3\0\5"})["result"] == [3, 0]


def test_a_call_may_yield_nothing():
    assert outputs(kernels.repeated, {"value": [5, 6, 7], "times": [2, 0, 1]})["result"] == [5, 5, 7]
    assert outputs(kernels.repeated, {"value": [5], "times": [0]})["result"] == []
    assert outputs(kernels.transposed, {"grid": []})["result"] == []


def test_a_long_silence_is_no_stall():
    assert outputs(kernels.stirred, {"words": [range(8)]})["result"] == [kernels.stirred(range(8))]
    assert outputs(kernels.tally, {"place": [9, 9]}, stalls=True)["result"] == [8, 9]  # after the refill


def test_an_array_that_is_too_wide_for_a_beat_arrives_as_a_memory():
    design = hls.load(kernels.ends)
    assert outputs(design, {"frame": [range(5, 2105)]})["result"] == [2109]
    assert "too wide for one beat" in "".join(design.stages[0].facts()["notes"].values())


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"grid": GRIDS[0]}, r"(?s)shape \(2, 3\).*write \[grid\] for one"),
        ({"grid": [[[1, 2], [3, 4], [5, 6]]]}, r"shape \(1, 3, 2\).*Memory\[Int\[8\], 2, 3\]"),
        ({"grid": [[1] * 6, [1] * 5]}, "each row must be a Memory"),
        ({"grid": [[0] * 6, [0, 0, 0, 0, 128, 0]]}, "holds 128 in row 1, element 4"),
        ({"grid": 3}, "with a row for each call"),
        ({"grid": [1], "last": [2]}, "'last' holds 2"),
    ],
)
def test_a_memory_of_another_shape_is_refused(inputs, reason):
    with pytest.raises(HlsError, match=reason):
        hls.simulate(kernels.transposed, inputs, "model")


def test_an_element_outside_its_own_memory_is_refused():
    inputs = {"element": [0, 300, *[0] * 6], "gain": [0] * 8, "last": [0] * 7 + [1]}
    with pytest.raises(HlsError, match=r"py:\d+: beat 1 of its input holds 300, and belongs to 'a'"):
        hls.simulate(kernels.several, inputs, "model")


def test_a_stream_of_memories_is_refused():
    @kernel
    def frames(each: Iterable[Memory[Int[8], 4]]):
        yield 0

    with pytest.raises(HlsError, match=r"py:\d+: .*'each' has a Memory inside another type"):
        hls.load(frames)


def test_in_plain_python_a_memory_is_a_nested_list_and_a_stream_is_lazy():
    result = kernels.transposed(np.array(GRIDS[0]))
    assert result == [[1, 4], [2, 5], [3, 6]] and type(result) is type(result[0]) is list
    assert list(itertools.islice(kernels.comb(itertools.count(1), 1), 4)) == [1, 2, 2, 2]
    with pytest.raises(TypeError, match="grid is .* and 1 is no list"):
        kernels.transposed([1, 2])


def test_a_call_that_would_take_hours_is_loaded_and_converted_without_being_run(tmp_path):
    @kernel
    def long(words: Memory[Int[8], 4]):
        mix: Int[8] = 0
        for _ in range(1 << 32):
            for word in words:
                mix = hls.wrap(mix + word, Int[8])
        return mix

    assert hls.convert(long, "verilog", tmp_path)
    with pytest.raises(HlsError, match="every random input takes too long"):
        hls.simulate(long)
