"""Designs that bare MyHDL converts wrongly."""

import pytest

from hls import HlsError
from hls.backend.rtl.hdl import convert_design
from tests.compiler.blocks import assert_agrees, design_from_file
from tests.conftest import SHARED

CASES = sorted(path.stem for path in (SHARED / "conversion-cases").glob("*.py")) or ["add_shift"]
REFUSED = {"invert_bool": 20}


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("case", [case for case in CASES if case not in REFUSED])
def test_case_converts_and_agrees(shared, case):
    assert_agrees(design_from_file(shared(f"conversion-cases/{case}.py")))


@pytest.mark.parametrize(("case", "line"), REFUSED.items())
def test_case_is_refused_at_its_line(shared, case, line):
    with pytest.raises(HlsError) as caught:
        convert_design(design_from_file(shared(f"conversion-cases/{case}.py")), "verilog")
    assert caught.value.location.line == line
