"""The writer of docs/benchmarks.md, on copies of the pages."""

import re
import shutil
from importlib import import_module

import pytest

from benchmarks import __main__ as bench
from benchmarks import page
from benchmarks.sections import SECTIONS, Section
from benchmarks.tables import BREAK, markdown


@pytest.fixture
def copies(tmp_path, monkeypatch):
    for name in "PAGE", "README":
        monkeypatch.setattr(page, name, shutil.copy(getattr(page, name), tmp_path / name))


def test_the_page_has_every_section_and_says_where_its_figures_come_from():
    assert re.findall(r"<!-- begin (\w+) -->", page.PAGE.read_text()) == list(SECTIONS)
    for name, section in SECTIONS.items():
        assert re.search(rf"commits? .*`make bench SECTIONS={name}`", page.read(page.PAGE, name))
        module, function = section.function.split(".")
        assert callable(getattr(import_module(f"benchmarks.{module}"), function))


def test_the_readme_repeats_the_page():
    assert page.read(page.README, "systems") == page.headline(page.read(page.PAGE, "systems"))


def test_a_run_rewrites_its_section_and_the_readme_alone(copies, monkeypatch):
    before, old = page.PAGE.read_text(), page.read(page.PAGE, "systems")
    monkeypatch.setitem(SECTIONS, "systems", Section("systems.systems"))
    monkeypatch.setattr(bench, "measured", lambda *_: markdown([("a", "b"), (1, r"\1"), BREAK, ("c",), (3,)]))
    assert bench.main(["systems"]) == 0
    first, new = "| a | b |\n|---|---|\n| 1 | \\1 |", page.read(page.PAGE, "systems")
    assert new.startswith(f"{first}\n\n| c |\n|---|\n| 3 |\n\nMeasured at ")
    assert page.PAGE.read_text() == before.replace(old, new)
    assert page.read(page.README, "systems") == first


@pytest.mark.parametrize(
    "section, status, reason",
    [
        (SECTIONS["segments"], 0, "it lacked the recording `ninapro-db5`"),
        (Section("segments.no_such_function"), 1, "it failed"),
    ],
)
def test_a_section_that_cannot_run_keeps_its_figures_and_says_so_once(
    copies, monkeypatch, tmp_path, section, status, reason
):
    monkeypatch.setitem(SECTIONS, "segments", section)
    figures = page.read(page.PAGE, "segments").partition(page.NOT_MEASURED)[0]
    for _ in range(2):
        assert bench.main(["segments", "--data", str(tmp_path)]) == status
    kept, note = page.read(page.PAGE, "segments").split(page.NOT_MEASURED)
    assert kept == figures and note.endswith(f"because {reason}.")


def test_a_missing_tool_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert SECTIONS["faults"].absent(tmp_path) == ["the tool `iverilog`", "the tool `ghdl`"]
