"""`x[4:0].next = v` sets an attribute of a copy, so the circuit must leave `x` alone too."""

from hls.backend.rtl.hdl import convert_design
from tests.compiler.blocks import assert_agrees, design_from

BODY = """
@always(clk.posedge)
def step():
    count.next = count + 1
    if load: count[4:0].next = d
"""


def test_next_of_a_slice_changes_nothing_and_draws_a_warning(tmp_path):
    design = design_from(tmp_path, "clk=bit(), load=bit(), d=u(4), count=mu(8)", BODY)
    (note,) = convert_design(design, "verilog").notes
    assert note.startswith("warning: ") and "block0.py:14" in note and "x.next[high:low]" in note
    assert_agrees(design, 40)
