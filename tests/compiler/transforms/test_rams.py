"""RAMs are written in banks, and with one write statement for each port."""

import re

import pytest

from hls.backend.rtl.hdl import convert_design
from hls.compiler.transforms.rams.blocks import bank_depths, block_rams
from hls.design.load import load_design
from hls.sim.verify.run import verify
from tests.compiler.blocks import assert_agrees, design_from

# Few addresses, so that words are read again. They lie at the borders of the banks, and alias without them.
PLACES = "(0, 511, 1024, 2047, 2048, 2559, 3072, 3299)"
PORTS = (
    "clk=bit(), rst=bit(), p=u(3), q=u(3), op=u(2), en=bit(), d=u(36), "
    "old=u(36, 5), new=u(36), high=s(8, -3), late=u(36), fixed=u(36)"
)
ADDRESSES = f"""
places, a, b = {PLACES}, u(12), u(12)
@always_comb
def address_a(): a.next = places[p]
@always_comb
def address_b(): b.next = places[q]
def ram(): return Ram(UInt[36], 3300, [n * 20000003 for n in range(3100)])
"""
ONE_WRITER = ADDRESSES + """
words, rom, held = [u(36, n) for n in range(3300)], ram(), u(12)
@always(clk.posedge)
def port():
    if op == 1:
        words[a].next = d
        new.next = d
    elif op == 2:
        words[b].next = 7 if en else d
    else:
        new.next = words[a]
    if en: old.next = 0 if op == 3 else words[b]
    if rst: old.next = 5
@always(clk.posedge)
def others():
    word = words[b]
    if op != 0: high.next = word[36:28].signed()
    held.next = a
    fixed.next = rom[b]
@always_comb
def show(): late.next = words[held]
"""  # fmt: skip
TWO_WRITERS = ADDRESSES.replace("3072, 3299", "2560, 2999") + """
words = Ram(UInt[36], 3000, range(2800))
@always(clk.posedge)
def side_a():
    if op == 1: words[a].next = d
    if op == 1 and en: words[a].next = 9
    old.next = words[a]
@always(clk.posedge)
def side_b():
    if op == 2:
        for i in range(4):
            if d[i]: words[b].next[9 * i + 9:9 * i] = d[9 * i + 9:9 * i]
    elif en:
        new.next = words[b]
"""  # fmt: skip
WRITES = """
apart, over, both = ([u(8) for _ in range(4)] for _ in range(3))
@always(clk.posedge)
def write():
    if op == 0: apart[a].next = d
    if op == 1: apart[b].next = d + 1 if d < 9 else 3
    if op == 2 and en: apart[0].next = apart[b]
    over[a].next = d
    if en: over[a].next = 1
    if op == 3: over[a].next = 2
    if en: both[a].next = d
    if op == 1: both[b].next = 4
    y.next = concat(apart[a], over[b], both[a])
"""
KERNEL = """
from hls import Memory, State, UInt, kernel

seen = State(Memory[UInt[36], 1100])

@kernel
def swap(place: UInt[3], x: UInt[36]):
    at = (0, 75, 511, 1023, 1024, 1099, 1100, 2047)[place]
    old = 0
    if at < 1100:
        old = seen[at]
        seen[at] = x
    return old
"""


def text_of(design, language="verilog"):
    return "\n".join(convert_design(design, language).files.values())


def memories(verilog):
    """The depth and the bits of each."""
    found = re.findall(r"^reg (?:signed )?(?:\[(\d+):0\] )?(\w+) \[0:(\d+)\];", verilog, re.MULTILINE)
    return {name: (int(last) + 1, int(top or 0) + 1) for top, name, last in found}


def depths(verilog):
    return [depth for depth, _ in memories(verilog).values()]


def writes(verilog, name):
    return len(re.findall(rf"^\s*(?:\S+: )?{name}\[.*\] <= ", verilog, re.MULTILINE))


@pytest.mark.parametrize(
    ("depth", "bits", "whole", "banks"),
    [
        (40 * 1024, 36, 72, (32768, 8192)),  # the example of UG906
        (8704, 384, 192, (8192, 512)),
        (69632, 10, 40, (65536, 4096)),
        (7188, 12, 3, (8192,)),
        (1100, 8, 0.5, (2048,)),
        (272, 1056, 15, (512,)),
    ],
)
def test_a_depth_is_rounded_up_and_banks_must_save_blocks(depth, bits, whole, banks):
    assert (block_rams(depth, bits), bank_depths(depth, bits)) == (whole, banks)


@pytest.mark.needs("iverilog", "ghdl")
def test_banks_of_a_ram_and_a_rom_do_as_python(tmp_path):
    design = design_from(tmp_path, PORTS, ONE_WRITER)
    verilog = text_of(design)
    assert depths(verilog) == [2048, 1024, 256] * 2
    assert [writes(verilog, name) for name in memories(verilog)] == [1, 1, 1, 0, 0, 0]
    assert re.search(r"old_bank1 <= words_bank1\[b\[9:0\]\];", verilog)
    assert "constant rom_bank0: " in text_of(design, "vhdl")
    assert_agrees(design, 200)


@pytest.mark.needs("iverilog", "ghdl")
def test_banks_of_a_true_dual_port_ram_do_as_python(tmp_path):
    design = design_from(tmp_path, PORTS, TWO_WRITERS)
    assert depths(text_of(design)) == [2048, 1024]
    assert_agrees(design, 200)


def test_a_memory_that_is_no_block_ram_stays_whole(tmp_path):
    body = ADDRESSES + "words = ram()\n@always(clk.posedge)\ndef f():\n  words[a].next = words[b] ^ d\n"
    assert depths(text_of(design_from(tmp_path, PORTS, body + "  old.next = words[a]"))) == [3300]


@pytest.mark.needs("iverilog", "ghdl")
def test_a_kernels_ram_is_no_deeper_than_its_banks(tmp_path):
    (tmp_path / "swap.py").write_text(KERNEL)
    design = load_design(f"{tmp_path}/swap.py:swap")
    assert depths(text_of(design)) == [1024, 256]
    assert not any(verify(design, 100).failures.values())


@pytest.mark.needs("iverilog", "ghdl")
def test_writes_of_one_port_become_one_statement(tmp_path):
    design = design_from(tmp_path, "clk=bit(), en=bit(), op=u(2), a=u(2), b=u(2), d=u(8), y=u(24)", WRITES)
    verilog, vhdl = text_of(design), text_of(design, "vhdl")
    assert {name: writes(verilog, name) for name in memories(verilog)} == {"apart": 1, "over": 1, "both": 2}
    assert len(re.findall(r"^ *(apart|over)\(.*\) <= ", vhdl, re.MULTILINE)) == 2
    assert_agrees(design, 200)


@pytest.mark.parametrize("name", ["smo", "smo_kernel", "fft", "capture"])
def test_bundled_rams_have_one_write_and_no_depth_that_wastes_blocks(name):
    rams = [
        (ram, *size, writes(text, ram))
        for text in convert_design(load_design(name), "verilog").files.values()
        for ram, size in memories(text).items()
        if size[0] > 64
    ]
    assert rams
    assert [ram for ram in rams if ram[3] > 1 or len(bank_depths(*ram[1:3])) > 1] == []
