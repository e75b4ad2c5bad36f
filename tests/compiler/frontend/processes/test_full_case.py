"""Logic with no default is no latch if its conditions cover every input, even through other logic."""

import itertools
import random

import pytest
from myhdl import concat, intbv

from hls import HlsError
from hls.backend.rtl.hdl import convert_design
from tests.compiler.blocks import assert_agrees, design_from

PORTS = "a=u(2), b=s(2), wide=u(32), other=u(32), d=u(4), y=u(4)"
SELECT = """
hot = u(2)
copied = [bit(), bit()]
@always_comb
def decode():
    made = intbv(0)[2:]
    made[0], made[1] = {first}, {second}
    hot.next = made
@always_comb
def copy():
    for i in range(2): copied[i].next = hot[i]
@always_comb
def choose():
    for i in range(2):
        if copied[i]: y.next = d >> i
"""
CONDITIONS = (
    "a[0]", "not a[0]", "a < 2", "a >= 1", "a == b", "a != b", "b < 0", "b > -2", "a[1] ^ b[0]",
    "a[0] or b[1]", "not (a[0] and a[1])", "bool((1 << a) & 7)", "a <= b", "a > b", "a == 3",
    "(b[0] if a[0] else not b[1])", "concat(a[0], b[1]) != 2",
)  # fmt: skip


def converts(folder, first, second):
    try:
        convert_design(design_from(folder, PORTS, SELECT.format(first=first, second=second)), "verilog")
    except HlsError as error:
        assert "'y' is not assigned on every path" in str(error)
        return False
    return True


def test_a_one_hot_select_from_other_logic_agrees_with_python(tmp_path):
    assert_agrees(
        design_from(tmp_path, PORTS, SELECT.format(first="wide < other", second="wide >= other")), 40
    )


def test_two_wide_comparisons_that_leave_a_gap_are_a_latch(tmp_path):
    assert not converts(tmp_path, "wide < other", "wide > other")


def test_it_converts_exactly_when_one_condition_always_holds(tmp_path):
    inputs = [
        {"a": intbv(a)[2:], "b": intbv(b, min=-2, max=2), "concat": concat}
        for a, b in itertools.product(range(4), range(-2, 2))
    ]
    pairs = list(itertools.combinations(CONDITIONS, 2))
    random.Random(1).shuffle(pairs)
    full = [pair for pair in pairs if all(eval(" or ".join(pair), names) for names in inputs)]
    partial = [pair for pair in pairs if pair not in full]
    assert [pair for pair in full[:15] if not converts(tmp_path, *pair)] == []
    assert [pair for pair in partial[:15] if converts(tmp_path, *pair)] == []


@pytest.mark.parametrize(
    "source",
    [
        "@always(clk.posedge)\ndef make(): second.next = not first",
        "@always(first)\ndef make(): second.next = not first",
    ],
    ids=["register", "logic that does not run at power-up"],
)
def test_what_lags_behind_its_input_proves_nothing(tmp_path, source):
    body = f"second = bit()\n{source}\n@always_comb\ndef choose():\n    if first or second: y.next = d"
    with pytest.raises(HlsError, match="would be a latch"):
        convert_design(design_from(tmp_path, "clk=bit(), first=bit(), d=u(4), y=u(4)", body), "verilog")
