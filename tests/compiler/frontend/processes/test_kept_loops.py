"""Loops that use their counter, or carry a variable, stay loops."""

import re

import pytest

from hls.backend.rtl.hdl import convert_design
from hls.support.errors import HlsError
from tests.compiler.blocks import assert_agrees, design_from, design_from_file

PORTS = (
    "clk=bit(), x=u(8), z=u(8), n=u(3), cin=bit(), odd=bit(), ones=u(4), high=u(3), low=u(4), binary=u(8), "
    "mirror=u(8), crc=u(8), total=u(9), bar=u(8), fib=u(12), moved=u(8), masked=u(8)"
)
KEPT = """
never, fixed = bit(), u(8, 5)
@always_comb
def parity():
    p = False
    for i in range(8):
        p ^= x[i]
    odd.next = p
@always_comb
def population():
    count = 0
    for i in range(8):
        if x[i] or never:
            count += 1
    ones.next = count
@always_comb
def highest():
    high.next = 0
    for i in range(8):
        if x[i]:
            high.next = i
@always_comb
def lowest():
    found = 8
    for i in range(8):
        if x[i] and z[i]:
            found = i
            break
    low.next = found
@always_comb
def from_gray():
    b = False
    for i in downrange(8):
        b = b ^ x[i]
        binary.next[i] = b
@always_comb
def reversal():
    r = intbv(0)[8:]
    for i in range(8):
        r[i] = x[7 - i]
    mirror.next = r
@always(clk.posedge)
def crc_step():
    c = modbv(0)[8:]
    c[:] = crc
    for i in range(8):
        if c[7] != x[i]:
            c[:] = (c << 1) ^ 7
        else:
            c[:] = c << 1
    crc.next = c
@always_comb
def ripple():
    carry = cin
    for i in range(8):
        total.next[i] = x[i] ^ z[i] ^ carry
        carry = x[i] & z[i] | carry & (x[i] ^ z[i])
    total.next[8] = carry
@always_comb
def thermometer():
    for i in range(8):
        bar.next[i] = i < n
@always_comb
def over_a_variable_that_folding_narrows():
    t = intbv(0)[8:]
    t[:] = z if never else n
    for i in range(8):
        masked.next[i] = t[i] ^ x[i] ^ fixed[i]
@always_comb
def swapping():
    a, b = int(n), int(cin)
    for i in range(8):
        a, b = b, a + b
    fib.next = a
@always_comb
def out_of_bounds_unless_tested():
    for i in range(8):
        moved.next[i] = i > 0 and x[i - 1]
"""


def test_they_stay_loops_and_agree_with_python(tmp_path):
    design = design_from(tmp_path, PORTS, KEPT)
    for language, loop in (("verilog", r"for \("), ("vhdl", "end loop"), ("myhdl", r"for \w+ in range")):
        hdl = convert_design(design, language)
        text = list(hdl.files.values())[-1]
        assert len(re.findall(loop, text)) == KEPT.count("@always") - 1
        assert hdl.overflows == []
    assert_agrees(design)
    (tmp_path / "written.py").write_text(text)
    assert convert_design(design_from_file(tmp_path / "written.py"), "verilog").top == "top"


def test_a_combinational_loop_through_a_later_pass_is_refused(tmp_path):
    body = """
    back = bit()
    @always_comb
    def chain():
        a = b = False
        for i in range(8):
            y.next = a
            a, b = b ^ x[i], back ^ x[i]
    @always_comb
    def closing():
        back.next = not y
    """
    with pytest.raises(HlsError, match="feeds itself"):
        convert_design(design_from(tmp_path, "x=u(8), y=bit()", body), "verilog")
