"""`--bench`: the user's own bench runs unchanged, and both languages are held to what its instances did."""

import json
import sys
import textwrap
from pathlib import Path

import pytest
from click.testing import CliRunner

import hls
from hls.cli.app import main
from hls.support import tools

pytestmark = pytest.mark.needs("iverilog", "ghdl")

LOCK = """
@block
def lock(clk, key, opened):
    seen = Signal(intbv(0)[32:])

    @always(clk.posedge)
    def step():
        seen.next = concat(seen[24:], key)
        opened.next = seen == 0x5A17C3E9

    opened.driven = seen.driven = "reg"
    return step

lock.verilog_code = "always @(posedge $clk) begin $seen <= {$seen[23:0], $key}; $opened <= OPENS; end"

def ports():
    return dict(clk=Signal(False), key=Signal(intbv(0)[8:]), opened=Signal(False))
"""
LOCK_BENCH = """
from design import lock as door, ports

@block
def bench():
    p = ports()

    @always(delay(5))
    def tick():
        p["clk"].next = not p["clk"]

    @instance
    def keys():
        for key in (0x5A, 0x17, 0xC3, 0xE9, 0, 0):
            p["key"].next = key
            yield p["clk"].posedge
        assert p["opened"]
        raise StopSimulation

    return door(**p), tick, keys

if __name__ == "__main__":
    bench().run_sim()
"""
SAMPLER = """
def sampler(clk, a, b, c, y, gain=1):
    late_b, late_c = Signal(intbv(0)[4:]), Signal(intbv(0)[4:])

    @always_comb
    def logic():
        late_b.next = b ^ 5
        late_c.next = c ^ 9

    @always(clk.posedge)
    def sample():
        y.next = concat(a, late_b, c, late_c) * gain

    return logic, sample
"""
SAMPLER_BENCH = """
import random, unittest
from design import sampler

def run(gain=1, after_edge=False, wiring=lambda a, b, c: (a, b, c)):
    clk, y = Signal(False), Signal(intbv(0)[20:], delay=1)
    inputs = [Signal(intbv(0)[4:]) for _ in range(3)]

    def tick():
        while True:
            yield delay(5)
            clk.next = not clk

    def feed():
        while True:
            yield clk.posedge if after_edge else delay(5)
            for each in inputs:
                each.next = random.randrange(16)

    simulation = Simulation(sampler(clk, *wiring(*inputs), y, gain=gain), tick(), feed())
    simulation.run(100, quiet=1)
    simulation.run(100, quiet=1)
    simulation.quit()
"""
STOPS_AT_ONCE = """
def stop():
    raise StopSimulation
    yield delay(1)
Simulation(stop(), sampler(*[Signal(intbv(0)[20:]) for _ in range(5)])).run()
"""


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # they take seconds to load


def write(design, bench):
    Path("design.py").write_text("from myhdl import *\n" + design)
    Path("bench.py").write_text("from myhdl import *\n" + bench)


def command(line):
    return CliRunner().invoke(main, line.split())


def test_wrong_own_verilog_that_only_the_benchs_sequence_reaches():
    write(LOCK.replace("OPENS", "$seen == 32'h5A17C3E8"), LOCK_BENCH)
    assert hls.verify("design.py:lock")
    run = command("verify design.py:lock --bench bench.py --json")
    assert run.exit_code == 1
    wrong = "at time 45, opened is 0 in the HDL and 1 in Python"
    assert json.loads(run.stdout)["failures"] == {"verilog": wrong, "vhdl": None}
    write(LOCK.replace("OPENS", "($seen == 32'h5A17C3E9)"), LOCK_BENCH)
    assert hls.verify("design.py:lock", bench="bench.py").failures == {"verilog": None, "vhdl": None}


@pytest.mark.parametrize(
    ("ending", "instances"),
    [
        ("run(); run(3, after_edge=True)", 2),  # with the edge, read directly, through logic and both ways
        ("run(wiring=lambda a, b, c: (a, a, ConcatSignal(b(2, 0), c(2, 0))))", 1),
        (STOPS_AT_ONCE + "run()", 1),
        ("class Case(unittest.TestCase):\n    def test(self): run()\nunittest.main()", 1),
        ("import pytest\n@pytest.mark.parametrize('gain', [2, 3])\ndef test_it(gain): run(gain)", 2),
    ],
)
def test_each_instance_replays_as_python_saw_it(ending, instances):
    write(SAMPLER, SAMPLER_BENCH + ending)
    path = list(sys.path)
    found = hls.verify("design.py:sampler", bench="bench.py")
    assert (found.failures, found.cycles) == ({"verilog": None, "vhdl": None}, 20 * instances)
    assert "design" not in sys.modules and sys.path == path


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("run(); assert False, 'too low'", r"bench.py:\d+: the bench fails: AssertionError: too low"),
        ("run(); raise SystemExit(3)", "the bench fails: it exits with 3"),
        ("def test_it(): run(); assert False", "the bench fails: .*test_it does not pass"),
        (
            "class C(unittest.TestCase):\n    def test(self): self.fail()\nunittest.main(exit=False)",
            "not pass",
        ),
        ("import hls; hls.verify(sampler, bench='bench.py')", "a bench cannot itself run a bench"),
        (STOPS_AT_ONCE, "the bench stops at time 0"),
        ("import absent\ndef test_it(): run()", "(?s)pytest cannot import it.*No module named 'absent'"),
        ("", "the bench never makes 'sampler'"),
        ("sampler(*[Signal(False) for _ in range(5)])", "makes 'sampler', but never simulates it"),
    ],
)
def test_a_bench_that_proves_nothing_is_an_error(ending, message):
    write(SAMPLER, SAMPLER_BENCH + ending)
    with pytest.raises(hls.HlsError, match=message):
        hls.verify("design.py:sampler", bench="bench.py")


def test_one_test_of_a_file_can_be_named():
    write(SAMPLER, SAMPLER_BENCH + "def test_good(): run()\ndef test_bad(): assert False")
    assert hls.convert("design.py:sampler", bench="bench.py::test_good")


def test_convert_takes_ports_and_vectors_from_the_bench():
    write(SAMPLER, SAMPLER_BENCH + "run(); run(3); run()")
    run = command("convert design.py:sampler --bench bench.py --target verilog --json")
    designs = json.loads(run.stdout)["designs"]
    assert [each["name"] for each in designs] == ["sampler", "sampler_2"]
    assert designs[1]["notes"][-1].endswith("gain=3")
    folder = Path("generated/sampler_2/tb")
    sources = [
        str(path.resolve()) for path in folder.parent.glob("*/*sampler_2*.v") if "wrapper" not in path.name
    ]
    tools.require("iverilog").run("-s", "tb_sampler_2", "-o", "bench", *sources, cwd=folder)
    assert "PASS" in tools.require("vvp").run("bench", cwd=folder).log


def test_a_method_in_a_package_with_two_clocks_and_a_traced_bench():
    Path("cores").mkdir()
    Path("cores/__init__.py").write_text("from .crossing import Crossing")
    Path("cores/crossing.py").write_text(
        textwrap.dedent("""
        from myhdl import *

        class Crossing:
            @block
            def build(self, fast, slow, reset, y):
                count = Signal(modbv(0)[6:])

                @always_seq(fast.posedge, reset)
                def up():
                    count.next = count + 1

                @always_seq(slow.negedge, reset)
                def take():
                    y.next = count

                return up, take
        """)
    )
    bench = """
        import cores

        @block
        def bench():
            fast, slow, reset, y = Signal(False), Signal(False), ResetSignal(1, 1, True), Signal(modbv(0)[6:])

            @always(delay(2))
            def quick():
                fast.next = not fast

            @always(delay(3))
            def lazy():
                slow.next = not slow

            @always(delay(18))
            def resets():
                reset.next = not reset

            return cores.Crossing().build(fast, slow, reset, y), quick, lazy, resets

        top = bench()
        top.config_sim(trace=True)
        top.run_sim(200)
    """
    write("", textwrap.dedent(bench))
    found = hls.verify("cores/crossing.py:Crossing.build", bench="bench.py")
    assert found and found.cycles == 50 and Path("bench.vcd").exists()


LATE_AND_SLICED = """
@block
def top(clk, rst, a, b, same, y):
    low = a(2, 0)

    @always(a, b)
    def compare():
        same.next = a == b

    @always(clk.posedge, rst.posedge)
    def take():
        if rst:
            y.next = 1
        else:
            y.next = low

    return compare, take

def bench():
    clk, rst, same = Signal(False), Signal(True), Signal(False)
    a, b, y = (Signal(intbv(0)[4:]) for _ in range(3))
    dut = top(clk, rst, a, b, same, y)
    import hls
    hls.convert(dut)

    def feed():
        for n in range(1, 21):
            yield delay(5)
            clk.next, rst.next, a.next, b.next = n % 2, n < 4, n % 7, n % 3

    Simulation(dut, feed()).run()

bench()
"""


def test_processes_that_start_late_and_slices_of_inputs_in_a_bench_that_converts():
    write(LATE_AND_SLICED, "")
    found = hls.verify("design.py:top", bench="design.py")
    assert (found.failures, found.cycles) == ({"verilog": None, "vhdl": None}, 10)
    assert any("not compared before time 5" in note for note in found.notes)
