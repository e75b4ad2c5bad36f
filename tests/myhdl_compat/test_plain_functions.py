"""Designs without @block, and methods as tops."""

from pathlib import Path

import pytest

import hls
from hls.backend.rtl.hdl import convert_design
from tests.compiler.blocks import assert_agrees

DESIGNS = Path(__file__).parent / "designs"


def case(name, **settings):
    return hls.load(f"{DESIGNS / name}.py:{name}", settings)


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("name", ["plain_function", "method_top", "mixed_styles"])
def test_it_converts_as_it_is(name):
    assert_agrees(case(name))


def test_each_call_is_a_block_with_its_name_arguments_and_own_hdl():
    def outline(part):
        return {part.func.__name__: [*map(outline, part.subs)]} if hasattr(part, "subs") else part.name

    design = case("mixed_styles")
    top, ports = design.built.instance, design.built.ports
    front = {"front": [{"add": ["plus"]}, {"line": [{"register": ["hold"]}] * 2}]}
    assert outline(top) == {"mixed_styles": [front, {"inverter": ["flip"]}]}
    assert top.subs[1].args[1] is ports["y"]
    assert "[3:0];" in "".join(convert_design(design, "verilog").files.values())


def test_settings_reach_the_parameters_of_ports():
    design = case("mixed_styles", width=9, clock="5MHz")
    assert (len(design.built.ports["d"]), design.clock_hz) == (9, 5e6)
    with pytest.raises(hls.HlsError, match="Did you mean 'width'"):
        case("mixed_styles", widht=9)


def test_a_function_that_returns_no_processes_is_refused(tmp_path):
    (tmp_path / "f.py").write_text("def f(): return 3\ndef ports(): return {}\n")
    with pytest.raises(hls.HlsError, match="'f' is not a MyHDL block: it returns int"):
        hls.convert(f"{tmp_path}/f.py:f", out=tmp_path)
