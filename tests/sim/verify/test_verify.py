"""A check that cannot fail is worth nothing, so these break things on purpose."""

import dataclasses
import json

import pytest
from click.testing import CliRunner

from hls import HlsError
from hls.backend.bench.files import bench_files
from hls.backend.rtl.hdl import convert_design
from hls.cli.verify import verify as verify_command
from hls.design.catalog import bundled_designs
from hls.design.load import configurations, load_design
from hls.sim.compare import compare
from hls.sim.engines.hdl_simulators import bench_folder, verdict
from hls.sim.engines.netlist_engine import Netlist
from hls.sim.verify.run import verify, verify_configurations
from hls.sim.verify.stream import jobs_for
from hls.sim.verify.verdict import Request
from hls.support.bundled import DESIGNS
from tests.compiler.blocks import design_from
from tests.compiler.kernels import kernel_design

pytestmark = pytest.mark.needs("iverilog", "ghdl")
LANGUAGES = ["verilog", "vhdl"]
ADDER = """
    @always_comb
    def add():
        y.next = a + b
"""
COUNTER = """
    @always_seq(clk.posedge, reset=rst)
    def count():
        if up:
            y.next = y + 1
"""


def corrupted(design, language, old, new):
    hdl = convert_design(design, language)
    files = {
        name: text if name.startswith("pck_") else text.replace(old, new) for name, text in hdl.files.items()
    }
    assert files != hdl.files
    return dataclasses.replace(hdl, files=files)


def bench_verdict(hdl, files):
    with bench_folder(hdl, files) as bench:
        run = bench.run()
    assert (run.status != 0) == (verdict(run) is not None)
    return verdict(run)


@pytest.fixture
def adder(tmp_path):
    return design_from(tmp_path, "a=u(12), b=u(12), y=u(13)", ADDER)


@pytest.mark.parametrize("language", LANGUAGES)
def test_corrupt_hdl_fails_with_the_smallest_input(adder, language):
    hdl = corrupted(adder, language, " + ", " - ")
    found = verify(adder, versions=[hdl])
    assert found.failures == {language: "y is 8191 in the HDL and 1 in Python"}
    assert found.smallest_input == ["a=0, b=1"]
    assert "y is" in bench_verdict(hdl, bench_files(adder, hdl))


def test_a_sequence_shrinks_to_the_cycles_that_matter(tmp_path):
    design = design_from(tmp_path, "clk=bit(), rst=reset(), up=bit(), y=mu(4)", COUNTER)
    found = verify(
        design, versions=[corrupted(design, "verilog", "y_reg + 4'd1", "y_reg == 2 ? 0 : y_reg + 1")]
    )
    assert found.failures == {"verilog": "in cycle 2, y is 0 in the HDL and 3 in Python"}
    assert found.smallest_input == [f"cycle {n}: up=1, rst=0" for n in range(3)]


@pytest.mark.parametrize(
    ("language", "old", "new", "message"),
    [
        ("verilog", "{1'b0, a} + {1'b0, b}", "13'bx", "y is xxxxxxxxxxxxx in the HDL"),
        ("vhdl", "resize(a, 13) + resize(b, 13)", "(others => 'X')", "y is XXXXXXXXXXXXX in the HDL"),
        ("verilog", "endmodule", "initial #20 $finish;\nendmodule", "stopped before the end"),
        (
            "vhdl",
            "end architecture",
            "assert a /= 1 severity failure;\nend architecture",
            "stopped before the end",
        ),
        ("verilog", "assign", "assing", "stopped before the end"),
    ],
)
def test_an_x_an_abort_or_a_short_run_fails(adder, language, old, new, message):
    assert message in verify(adder, versions=[corrupted(adder, language, old, new)]).failures[language]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("kind", ["vectors", "expected"])
def test_a_corrupt_expected_value_fails_the_bench(adder, language, kind):
    design = adder if kind == "vectors" else load_design("dot")
    hdl = convert_design(design, language)
    files = bench_files(design, hdl)
    assert bench_verdict(hdl, files) is None
    name = f"tb_{hdl.top}_{kind}.txt"
    files[name] = files[name][:-2] + "10"[int(files[name][-2])] + "\n"
    assert "expected" in bench_verdict(hdl, files)


def dot_with_a_corrupt_model():
    design = load_design("dot", ["dot.lanes=2"])
    stage, model = design.stages[0], design.stages[0].model
    (field,) = stage.output.fields
    stage.model = lambda beats: model(beats).replace(**{field: model(beats)[field] // 2 * 2})
    return design


def test_a_corrupt_model_fails_on_every_side():
    found = verify(dot_with_a_corrupt_model(), count=16)
    assert found.mismatches == 3
    assert all("stage 'dot', cycle" in failure for failure in found.failures.values())
    assert len(found.smallest_input) == 1


def test_the_first_difference_is_told_before_any_conversion_and_shrinking_has_a_limit(monkeypatch):
    events = []

    def convert(design, language):
        events.append(language)
        return convert_design(design, language)

    monkeypatch.setattr("hls.sim.verify.run.convert_design", convert)
    request = Request(16, shrink_seconds=0, on_difference=lambda side, text: events.append(side))
    never_loaded = lambda: pytest.fail("it went on after a failure")  # noqa: E731
    found = verify_configurations([dot_with_a_corrupt_model, never_loaded], request, changed=False)
    assert events == ["netlist", "verilog", "vhdl"]
    assert "in the model" in found.first_difference
    assert found.smallest_input[-1] == "and 4 more beats"
    assert found.notes == ["shrinking stopped at its limit of 0 s"]


def test_beats_that_do_not_suit_a_kernel_are_made_up_for(tmp_path):
    source = """
        @kernel
        def top(x: UInt[3]):
            while x > 3:
                x = x | 4
            return x
    """
    found = verify(kernel_design(tmp_path, source), count=40)
    assert found.complete and int(found.checked.split()[0]) >= 40


SEVERAL = """
data: random
stages:
  - divider: {bits: 16}
verify:
  - divider: {bits: 3}
  - divider.bits: 4
    divider.style: serial
"""


def test_it_says_what_it_did_in_each_configuration(tmp_path):
    (tmp_path / "d.yaml").write_text(SEVERAL)
    arguments = [str(tmp_path / "d.yaml"), "--count", "16"]
    found = json.loads(CliRunner().invoke(verify_command, [*arguments, "--json"]).stdout)
    assert found["failures"] == {"myhdl": None, "verilog": None, "vhdl": None}
    overrides = [{"divider.bits": 3}, {"divider.bits": 4, "divider.style": "serial"}]
    assert [each["overrides"] for each in found["configurations"]] == overrides
    assert found["cycles"] == sum(each["cycles"] for each in found["configurations"])
    assert 0 < found["cycles_outside_reset"] < found["cycles"]
    text = CliRunner().invoke(verify_command, [*arguments, "--set", "divider.bits=2"]).stdout
    assert "divider.style=serial" in text and "divider.bits" not in text
    assert "outside reset" in text and "branches never taken" in text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("style: serial", "stile: serial", r"d.yaml:8: .*unknown key 'stile'"),
        ("divider: {bits: 3}", "3", "mappings"),
    ],
)
def test_a_bad_configuration_is_refused_at_its_line(tmp_path, old, new, message):
    (tmp_path / "d.yaml").write_text(SEVERAL.replace(old, new))
    with pytest.raises(HlsError, match=message):
        [load() for load in configurations(str(tmp_path / "d.yaml"))]


@pytest.mark.parametrize("language", LANGUAGES)
def test_corrupt_hdl_of_a_stage_is_traced_to_it(language):
    design = load_design("dot", ["dot.bits=2"])
    found = verify(
        design,
        count=16,
        versions=[
            corrupted(
                design,
                language,
                "] * " if language == "verilog" else ") * ",
                "] + " if language == "verilog" else ") * 3 * ",
            )
        ],
    )
    assert found.failures["myhdl"] is None
    assert found.failures[language]


def test_inputs_on_which_the_python_raises_are_left_out_and_counted(tmp_path):
    found = verify(design_from(tmp_path, "a=u(3), b=u(3), y=u(3)", ADDER))
    assert found.mismatches == 0
    assert found.checked == "36 inputs"
    assert found.notes[0].startswith("28 inputs were left out")


@pytest.mark.parametrize("name", sorted(path.stem for path in DESIGNS.glob("*.yaml")))
def test_every_bundled_design_passes(name):
    found = verify(load_design(name, small=True), count=120)
    assert found.failures == {"myhdl": None, "verilog": None, "vhdl": None}


@pytest.mark.parametrize("name", [name for name in bundled_designs() if configurations(name)[1:]])
def test_every_further_configuration_passes_in_the_netlist(name):
    for load in configurations(name)[1:]:
        job = next(jobs_for(load(), count=60, seed=1))
        assert compare(job, Netlist(job.design).run(job)) == (0, None)
