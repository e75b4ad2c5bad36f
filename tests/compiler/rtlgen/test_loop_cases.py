"""Each file in loops/ holds a kernel of its name, and says in its docstring what must hold of its circuit."""

from pathlib import Path

import numpy as np

import hls
from hls.backend.rtl.hdl import convert_design
from hls.compiler.frontend.kernels.loops import LoopReader

CASES = Path(__file__).parent / "loops"


def load(name, **settings):
    return hls.load(f"{CASES / name}.py:{name}", {f"{name}.{key}": value for key, value in settings.items()})


def facts(design):
    return design.stages[0].facts()


def run(design, **inputs):
    """Gives the steady run, once one with stalls has agreed with Python too."""
    runs = [hls.simulate(design, inputs, engine="netlist", stalls=stalls) for stalls in (True, False)]
    assert [each.difference for each in runs] == [None, None]
    return runs[-1]


def cycles_for_each(design, name, values):
    """Of one more input, which leaves out the latency and the filling of RAMs after the reset."""
    return run(design, **{name: values}).cycles - run(design, **{name: values[:-1]}).cycles


def test_the_loops_before_a_while_loop_are_not_unrolled(monkeypatch, tmp_path):
    (tmp_path / "one.csv").write_text("seed,start\n0,0\n")  # in place of many inputs, which Python is slow on
    steps, count_step = [], LoopReader.count_step
    monkeypatch.setattr(LoopReader, "count_step", lambda self: steps.append(count_step(self)))
    design = hls.load(f"{CASES}/fill_then_walk.py:fill_then_walk", data=str(tmp_path / "one.csv"))
    assert 0 < len(steps) < 63 * 63
    assert run(design, seed=[200], start=[4000]).cycles < 4096 + 1.1 * 63 * 63


def test_an_array_argument_that_no_port_can_hold_arrives_an_element_at_a_time():
    design = load("frame_sum")
    assert max(port.bits for port in convert_design(design, "verilog").ports) < 64
    assert run(design, frame=[list(range(5, 2105))]).outputs["result"].tolist() == [5 + 2104]


def test_a_line_delay_takes_a_pixel_in_each_cycle():
    design, pixels = load("line_delay"), np.arange(600) % 251
    assert run(design, pixel=pixels).outputs["result"].tolist() == [0] * 512 + pixels[:88].tolist()
    assert cycles_for_each(design, "pixel", pixels) == 1


def test_a_line_delay_is_a_ram():
    design = load("line_delay")
    assert [(ram.words, ram.bits, ram.kind) for ram in facts(design)["rams"]] == [(512, 8, "block RAM")]
    verilog = "".join(convert_design(design, "verilog").files.values())
    assert verilog.count("[0:511]") == 1 and verilog.count("reg ") < 50


def test_a_kernel_puts_out_more_beats_than_it_takes():
    result = run(load("repeat_value"), value=[7, 8, 9], times=[3, 0, 15])
    assert result.outputs["result"].tolist() == [7] * 3 + [9] * 15
    assert result.cycles < 18 + 6


def test_a_ring_filter_takes_about_a_cycle_for_each_product():
    design = load("ring_filter")
    assert 256 <= cycles_for_each(design, "x", [-32768, 32767, 5]) <= facts(design)["interval"] < 270


def test_a_ring_stays_a_ram_at_a_tight_interval():
    design = load("tight_ring")
    assert cycles_for_each(design, "x", [-32768, 32767]) <= 1100
    assert [ram.words for ram in facts(design)["rams"]] == [1000]


def test_a_ring_is_not_unrolled_into_registers_for_an_interval_that_is_just_too_short():
    design = load("tight_ring", ii=990)
    assert cycles_for_each(design, "x", [-32768, 32767]) <= 990
    assert facts(design)["multipliers"] <= 2 and facts(design)["rams"]


def test_a_wide_sum_carries_from_cycle_to_cycle():
    design, ones = load("wide_sum"), (1 << 512) - 1
    result = run(design, a=np.array([ones, ones], dtype=object), b=np.array([1, ones], dtype=object))
    assert result.outputs["result"].tolist() == [1 << 512, 2 * ones]
    assert facts(design)["interval"] == 1 and facts(design)["latency"] > 2
