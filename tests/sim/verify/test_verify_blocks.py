"""Bare blocks that once passed `verify` without being tried, or failed it for no fault of theirs."""

import random
from pathlib import Path

import pytest

from hls.backend.bench.files import bench_files
from hls.backend.rtl.hdl import convert_design
from hls.design.load import load_design
from hls.sim.engines.hdl_simulators import bench_folder, verdict
from hls.sim.verify.run import verify
from tests.compiler.blocks import HEADER, assert_agrees, design_from

pytestmark = pytest.mark.needs("iverilog", "ghdl")
CASES = Path(__file__).parent / "blocks"
LANGUAGES = ["verilog", "vhdl"]


def case(name, folder=None, old="", new=""):
    path = CASES / f"{name}.py"
    if folder:
        text, path = path.read_text(), folder / path.name
        assert old in text
        path.write_text(text.replace(old, new))
    return load_design(f"{path}:{name}")


def design_of(folder, source):
    (folder / "design.py").write_text(HEADER + source)
    return load_design(f"{folder}/design.py:top")


def test_a_clock_that_only_own_hdl_uses_is_driven_as_one(tmp_path):
    design = case("own_hdl_clock_unseen")
    assert [convert_design(design, language).clocks for language in LANGUAGES] == [["clk"], ["clk"]]
    assert verify(design).failures == dict.fromkeys(
        LANGUAGES, "in cycle 0, y is 1 in the HDL and 0 in Python"
    )
    assert_agrees(case("own_hdl_clock_unseen", tmp_path, "y.next = first", "y.next = a"))


@pytest.mark.parametrize(
    ("trigger", "language", "code", "clocks"),
    [
        ("a", "verilog", "always @(negedge ${tick}) $y <= $a & $clear;", ["tick"]),
        ("a", "verilog", "always @(negedge $clear or posedge $tick) if (!$clear) $y <= 0;", ["tick"]),
        ("a", "verilog", "// always @(posedge $tick)\nassign $y = $a;", []),
        ("a", "vhdl", "$y <= $a when $tick'event and $tick = '1';", ["tick"]),
        ("tick.posedge", "verilog", "FD flop (.C($tick), .D($a), .Q($y));", ["tick"]),
        ("a", "verilog", "FDE flop (.C($wr_clk), .CE($clk_en), .D($a), .Q($y));", ["wr_clk"]),
    ],
)
def test_own_hdl_shows_its_clock_in_its_text_its_python_or_its_name(
    tmp_path, trigger, language, code, clocks
):
    source = f"""
@block
def top(tick, wr_clk, clk_en, clear, a, y):
    @always({trigger})
    def stub(): pass
    y.driven = "reg"
    return stub
top.{language}_code = {code!r}
def ports(): return {{name: bit() for name in "tick wr_clk clk_en clear a y".split()}}
"""
    assert convert_design(design_of(tmp_path, source), language).clocks == clocks


def test_a_clock_behind_a_buffer_of_own_hdl_is_one(tmp_path):
    source = """
@block
def buffer(i, o):
    @always_comb
    def model(): o.next = i
    return model
buffer.verilog_code, buffer.vhdl_code = "assign $o = $i;", "$o <= $i;"
@block
def top(pad, a, y):
    inner = bit()
    @always(inner.posedge)
    def step(): y.next = a
    return buffer(pad, inner), step
def ports(): return dict(pad=bit(), a=u(4), y=u(4))
"""
    design = design_of(tmp_path, source)
    assert convert_design(design, "verilog").clocks == ["pad"]
    assert_agrees(design)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_it_goes_on_after_python_raises(seed):
    found = verify(case("verify_stops_early"), seed=seed)
    assert (found.mismatches, found.cycles, found.complete) == (0, 400, True)
    assert "as the Python raises on them" in found.notes[0]


def test_it_says_so_where_python_always_raises_in_the_end(tmp_path):
    found = verify(
        design_from(tmp_path, "clk=bit(), y=u(2)", "@always(clk.posedge)\ndef up(): y.next = y + 1")
    )
    assert (found.checked, found.complete) == ("3 cycles, short of the 400 asked for", False)


def test_logic_gets_as_many_inputs_as_were_asked_for(tmp_path):
    found = verify(
        design_from(tmp_path, "a=u(12), b=u(12), y=u(12)", "@always_comb\ndef f(): y.next = a + b")
    )
    assert (found.checked, found.mismatches) == ("400 inputs", 0)


@pytest.mark.parametrize("draw", ["random.randrange", "random.SystemRandom().randrange"])
def test_a_block_is_built_once(tmp_path, draw):
    assert_agrees(case("random_seed", tmp_path, "random.randrange", draw))


@pytest.mark.parametrize("draw", ["random.randrange", "__import__('numpy').random.randint"])
def test_every_command_draws_the_same_numbers_and_leaves_the_callers_alone(tmp_path, draw):
    before = random.getstate()
    texts = [
        convert_design(case("random_seed", tmp_path, "random.randrange", draw), "vhdl").files for _ in "ab"
    ]
    assert texts[0] == texts[1]
    assert random.getstate() == before


def test_a_seed_of_the_designs_own_holds(tmp_path):
    design = case("random_seed", tmp_path, "@block", "random.seed(5)\n@block")
    assert (
        str(random.Random(5).randrange(1, 2**32)) in convert_design(design, "myhdl").files["random_seed.py"]
    )


def test_each_run_starts_from_the_state_that_was_built(tmp_path):
    source = """
from collections import deque
@block
def line(clk, a, y):
    words, count = deque([0], maxlen=1), modbv(0)[4:]
    @always(clk.posedge)
    def model():
        count[:] = count + 1
        y.next = words[0] ^ count
        words.append(int(a))
    y.driven = "reg"
    return model
line.verilog_code = "reg [3:0] w = 0, c = 1;"
line.verilog_code += "always @(posedge $clk) begin w <= $a; c <= c + 1; $y <= w ^ c; end"
@block
def top(clk, a, y): return line(clk, a, y)
def ports(): return dict(clk=bit(), a=u(4), y=u(4))
"""
    design = design_of(tmp_path, source)
    for count in (37, 50):
        assert verify(design, count, versions=[convert_design(design, "verilog")]).failures == {
            "verilog": None
        }


def test_own_hdl_over_a_stub_is_compared_between_the_languages():
    design = case("own_hdl_stub")
    assert "the Python has no model of 'y'" in assert_agrees(design).notes[0]
    for hdl in (convert_design(design, language) for language in LANGUAGES):
        with bench_folder(hdl, bench_files(design, hdl)) as bench:
            assert verdict(bench.run()) is None


@pytest.mark.parametrize(
    ("old", "new", "side", "failure"),
    [
        ("not $a", "$a", "vhdl", "y is 0 in the VHDL and 15 in the Verilog"),
        ("~$a", "4'bx", "verilog", "y is xxxx in the HDL"),
        ("own_hdl_stub.vhdl_code", "unused", "vhdl", "y is 0 in the VHDL and 15 in the Verilog"),
    ],
)
def test_a_stub_can_still_fail(tmp_path, old, new, side, failure):
    found = verify(case("own_hdl_stub", tmp_path, old, new))
    assert found.failures == {**dict.fromkeys(LANGUAGES), side: failure}


def test_only_the_outputs_that_follow_a_stub_lack_a_model(tmp_path):
    source = """
@block
def box(a, inner):
    @always(a)
    def stub(): pass
    inner.driven = "wire"
    return stub
box.verilog_code, box.vhdl_code = "assign $inner = ~$a;", "$inner <= not $a;"
@block
def top(clk, a, y, z):
    inner = u(4)
    @always(clk.posedge)
    def step():
        y.next = inner
        z.next = a
    return box(a, inner), step
def ports(): return dict(clk=bit(), a=u(4), y=u(4), z=u(4))
"""
    design = design_of(tmp_path, source)
    assert [port.name for port in convert_design(design, "vhdl").ports if not port.modelled] == ["y"]
    assert_agrees(design)


@pytest.mark.parametrize(("port", "test"), [("rst", "rst"), ("reset_n", "not reset_n")])
def test_a_plain_bit_that_resets_is_seldom_active_and_missed_branches_are_named(tmp_path, port, test):
    body = f"""
        @always(clk.posedge)
        def step():
            if {test}:
                y.next = 0
            elif y == 60000:
                y.next = 7
            else:
                y.next = y + 1
    """
    found = verify(design_from(tmp_path, f"clk=bit(), {port}=bit(), y=mu(16)", body))
    assert 380 < found.cycles_outside_reset < found.cycles == 400
    (missed,) = found.branches_never_taken
    assert missed.holds and "y == 60000" in missed.location.excerpt()[0]
