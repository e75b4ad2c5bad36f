"""Blocks become modules, and the circuit stays the same."""

import re

import pytest

from hls.backend.rtl.hdl import convert_design
from tests.compiler.blocks import assert_agrees, design_from

BLOCKS = """
State = enum("IDLE", "BUSY", "DONE")
@block
def counter(clk, rst, enable, count):
    @always_seq(clk.posedge, reset=rst)
    def step():
        if enable:
            count.next = count + 1
    return step
@block
def full_adder(a, b, cin, s, cout):
    @always_comb
    def add():
        s.next = a ^ b ^ cin
        cout.next = (a and b) or (cin and (a or b))
    return add
@block
def invert(a, y):
    @always_comb
    def logic():
        y.next = not a
    return logic
@block
def control(clk, go, state):
    @always(clk.posedge)
    def step():
        if state == State.IDLE and go:
            state.next = State.BUSY
        elif state == State.BUSY:
            state.next = State.DONE
        else:
            state.next = State.IDLE
    return step
@block
def line(clk, source, delayed):
    taps = [delayed, *(u(4, 9) for _ in range(5))]
    @always(clk.posedge)
    def shift():
        for i in range(5):
            taps[i].next = taps[i + 1]
        taps[5].next = source
    return shift
"""
PORTS = "clk=bit(), rst=reset(), go=bit(), a=u(4), b=u(4), x=mu(4, 3), wide=mu(6), y=u(5), z=u(5), done=bit()"
TOP = """
stop, other, late, state = bit(), mu(4, 3), u(4, 9), Signal(State.BUSY)
inverter = invert(go, stop)
first = counter(clk, rst, go, x)
second = counter(clk, rst, stop, other)
third = counter(clk, rst, go, wide)
carries, sums = [go, *(bit() for _ in range(4))], [bit() for _ in range(4)]
adders = [full_adder(a(i), b(i), carries[i], sums[i], carries[i + 1]) for i in range(4)]
total = ConcatSignal(carries[4], *reversed(sums))
fsm = control(clk, go, state)
delay = line(clk, other, late)
@always_comb
def results():
    y.next = total
    z.next = late + x
    done.next = state == State.DONE
"""


def instances_in(verilog):
    return {label: module for module, label in re.findall(r"^(\w+) (u_\w+) \($", verilog, re.MULTILINE)}


@pytest.fixture(scope="module")
def design(tmp_path_factory):
    return design_from(tmp_path_factory.mktemp("hierarchy"), PORTS, BLOCKS + TOP)


def test_equal_instances_share_a_module_and_a_tiny_block_has_none(design):
    files = convert_design(design, "verilog").files
    assert instances_in(files["top.v"]) == {
        "u_first": "top_counter",
        "u_second": "top_counter",
        "u_third": "top_counter_2",
        **{f"u_adders_{n}": "top_full_adder" for n in range(4)},
        "u_fsm": "top_control",
        "u_delay": "top_line",
    }
    assert list(files) == [
        f"{name}.v" for name in (*dict.fromkeys(instances_in(files["top.v"]).values()), "top")
    ]
    for module, ports in (("full_adder", "a b cin s cout"), ("line", "clk source delayed")):
        assert (
            re.findall(r"put .*?(\w+)(?: = \S+)?,?$", files[f"top_{module}.v"], re.MULTILINE) == ports.split()
        )
    assert "begin: step" in files["top_counter.v"]


def test_vhdl_has_one_file_with_the_top_last(design):
    _, (name, text) = convert_design(design, "vhdl").files.items()
    entities = re.findall(r"^entity (\w+) is", text, re.MULTILINE)
    assert (name, len(entities), entities[-1]) == ("top.vhd", 6, "top")


@pytest.mark.needs("iverilog", "ghdl")
def test_values_enums_and_words_of_arrays_cross_borders_from_power_up_on(design):
    assert_agrees(design, 60)


@pytest.mark.needs("iverilog", "ghdl")
def test_no_delta_comes_between_a_divided_clock_and_its_data(tmp_path):
    body = """
@block
def divider(clk, slow):
    count = mu(2)
    @always(clk.posedge)
    def divide():
        count.next = count + 1
        if count == 1:
            slow.next = not slow
    return divide
@block
def sampler(slow, count, y):
    @always(slow.posedge)
    def sample():
        y.next = (y + count) * 3
    return sample
slow, half, count = bit(), bit(), mu(4)
@always(clk.posedge)
def halve():
    half.next = not half
parts = divider(clk, slow), counter(clk, rst, go, count), sampler(slow, count, y), sampler(half, count, z)
"""
    design = design_from(tmp_path, "clk=bit(), rst=reset(), go=bit(), y=mu(8), z=mu(8)", BLOCKS + body)
    assert_agrees(design, 60)
    assert list(convert_design(design, "verilog").files) == ["top_sampler.v", "top.v"]


def test_an_array_keeps_its_users_together_and_hand_written_hdl_stays_in_the_top(tmp_path):
    body = """
@block
def write(clk, words, at, value):
    @always(clk.posedge)
    def store():
        words[at].next = value
    return store
@block
def memory(clk, at, value, found):
    words = [u(4) for _ in range(16)]
    writer = write(clk, words, at, value)
    @always(clk.posedge)
    def read():
        found.next = words[at]
    return writer, read
@block
def own(a, y):
    return invert(a, y)
own.verilog_code = "assign $y = !$a & !rst;"
@block
def around(clk, rst, go, count):
    stop = bit()
    return own(go, stop), counter(clk, rst, stop, count)
parts = memory(clk, a, b, y), around(clk, rst, go, x)
"""
    ports = "clk=bit(), rst=reset(), go=bit(), a=u(4), b=u(4), y=u(4), x=mu(4)"
    files = convert_design(design_from(tmp_path, ports, BLOCKS + body), "verilog").files
    assert list(files) == ["top_memory.v", "top_counter.v", "top.v"]
    assert "begin: writer_store" in files["top_memory.v"] and "& !rst;" in files["top.v"]
