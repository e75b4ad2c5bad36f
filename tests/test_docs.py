"""Follows pages of the manual as a reader would, in an empty folder. To add a page, list it in PAGES.

A block marked `file=NAME` is saved. A `pycon` block is a doctest. In a `console` block, each `$` line is
run and must end with the block's `status=N`, or 0; the lines under it must be in its output, in order.
"""

import itertools
import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import yaml

import hls
from benchmarks import page as marked
from hls.compiler import kernel_flow
from tests import register_tables, worked_kernel
from tests.compiler.programs import read, target

ROOT = Path(__file__).resolve().parents[1]
PAGES = [
    pytest.param("docs/tutorial.md", marks=pytest.mark.needs("iverilog", "ghdl")),
    pytest.param("docs/writing-a-stage.md", marks=pytest.mark.needs("iverilog", "ghdl")),
    pytest.param("docs/python-api.md", marks=pytest.mark.needs("yosys")),
    pytest.param("docs/from-myhdl.md", marks=pytest.mark.needs("iverilog", "ghdl")),
    "docs/loops.md",
    "docs/numpy.md",
    "docs/sweeps.md",
    "README.md",
]
BLOCK = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run(command, folder, status=0):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "COLUMNS": "200"}
    done = subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == status, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout + done.stderr


def follow_console(text, folder, status):
    for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, *shown = step.splitlines()
        output = run(command, folder, status)
        words = (r"\s+".join(map(re.escape, line.split())) + r"\b" * line[-1:].isdigit() for line in shown)
        assert re.search(".*".join(words), output, re.DOTALL), f"{command}\n{output}"


@pytest.mark.parametrize("page", PAGES)
def test_a_reader_can_follow(tmp_path, page):
    blocks = BLOCK.findall((ROOT / page).read_text())
    assert blocks
    session = ""
    for language, marks, text in blocks:
        options = dict(mark.split("=") for mark in marks.split())
        if "file" in options:
            (tmp_path / options["file"]).write_text(text)
        elif language == "pycon":
            session += text + "\n"  # it goes on from the page's earlier ones
            (tmp_path / "session.txt").write_text(session)
            run("python -m doctest session.txt", tmp_path)
        elif not text.startswith("make run"):  # that is how these tests were started
            assert language == "console", f"nothing checks this {language} block:\n{text}"
            follow_console(text, tmp_path, int(options.get("status", 0)))


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text()))
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings], file


@pytest.mark.parametrize("name", register_tables.TABLES)
def test_register_tables_are_current(name):
    file, table = register_tables.current(name)
    assert marked.read(file, name) == table, "run make docs"


@pytest.mark.parametrize("name", worked_kernel.SECTIONS)
def test_the_worked_kernel_is_current(name):
    assert marked.read(worked_kernel.PAGE, name) == worked_kernel.SECTIONS[name](), "run make docs"


def test_what_is_said_of_the_worked_kernels_schedules_holds():
    slow, fast = map(worked_kernel.schedule_at, (100, 200))
    assert (slow.interval, *slow.copies.values()) == (1, 2) and slow.forwarded
    assert fast.interval > 1 and list(fast.copies.values()) == [1]


def test_the_manual_lists_the_passes_in_their_order():
    table = worked_kernel.PAGE.read_text().partition("## The passes")[2].partition("<!--")[0]
    passes = kernel_flow.passes(kernel_flow.Options(target()), read(worked_kernel.tally))
    assert re.findall(r"^\| `(.*?)` \|", table, re.MULTILINE) == list(passes)


@pytest.mark.parametrize("design", sorted(ROOT.glob("designs/emg_*.yaml")), ids=lambda path: path.stem)
def test_a_systems_diagram_shows_its_stages_in_order(design):
    blocks = BLOCK.findall((ROOT / "docs/systems.md").read_text())
    (diagram,) = [text for _, marks, text in blocks if marks.strip() == f"design={design.stem}"]
    entries = yaml.safe_load(design.read_text())["stages"]
    stages = [entry if isinstance(entry, str) else next(iter(entry)) for entry in entries]
    assert re.findall(r'(\w+)\["', diagram) == stages
    arrows = re.findall(r"^ *(\w+)\S* -->(?:\|.*\|)? (\w+)", diagram, re.MULTILINE)
    assert arrows[1:-1] == list(itertools.pairwise(stages))


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/*.md")), ids=lambda page: page.name)
def test_the_paths_that_a_page_names_exist(page):
    paths = re.findall(r"`((?:hls|tests|benchmarks|docs)/[a-z0-9_/.]*)`", page.read_text())
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_listed_generators_exist():
    table = (ROOT / "docs/blocks.md").read_text().partition("## Generators")[2]
    rows = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", table, re.MULTILINE)
    assert rows
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(vars(import_module(f"hls.blocks.{module}")))


def test_the_guide_lists_every_member_of_a_stages_sides():
    table = (ROOT / "docs/writing-a-stage.md").read_text().partition("## The four sides")[2]
    sides = [base for base in hls.Stage.__bases__ if base.__name__.endswith("Side")]
    members = {name for side in sides for name in vars(side) if not name.startswith("_")}
    assert len(sides) == 4 and members <= set(re.findall(r"`(\w+)", table))
