"""A small share of `make mutants`."""

import re

import pytest

from tests.mutation import trials
from tests.mutation.__main__ import draw, equivalents, main
from tests.mutation.faults import LIBRARY, Fault, all_faults


@pytest.fixture(scope="module")
def faults():
    return all_faults(compiled=set())


def the_fault(faults, file, marked):
    (fault,) = (fault for fault in faults if fault.file == file and marked in fault.marked)
    return fault


@pytest.mark.parametrize(
    ("design", "file", "marked"),
    [
        ("smo", "ml/svm/smo/anchors.py", "alpha != 0 [and -> or] half.moved_alpha != cost"),
        ("controller", "ml/controller.py", "elapsed [>= -> >] waiting"),
        ("controller", "ml/controller.py", "elapsed [>= -> >] timeout"),
    ],
)
def test_verify_catches_a_fault_that_it_once_missed(faults, design, file, marked):
    before = (LIBRARY / file).read_text()
    known = trials.bundled_configurations([design])
    assert trials.give_to_verify(the_fault(faults, file, marked), known)[0] == trials.CAUGHT
    assert (LIBRARY / file).read_text() == before


@pytest.mark.parametrize(
    ("new", "outcome"),
    [
        ("not occupied or out.ready", trials.SURVIVED),
        ("(out.ready or not occupied)", trials.SAME_CIRCUIT),
        ("out.ready / 2", trials.REFUSED),
    ],
)
def test_a_change_that_is_no_fault_is_not_counted_as_caught(faults, new, outcome):
    fault = rewritten(faults, "moving = ", new)
    assert trials.give_to_verify(fault, trials.bundled_configurations(["rectify"]))[0] == outcome


@pytest.mark.parametrize("design", ["dot", "rectify"])
def test_verify_catches_a_valid_that_waits_for_ready(faults, design):
    fault = rewritten(faults, "out.valid.next = ", "occupied and out.ready")
    assert trials.give_to_verify(fault, trials.bundled_configurations([design]))[0] == trials.CAUGHT


def rewritten(faults, start, new):
    """The rest of a line of the pipeline's handshake."""
    flow = the_fault(faults, "common/delay.py", "out.ready [or -> and] not occupied").function
    lines = (LIBRARY / "common/delay.py").read_text().splitlines()
    line, text = next((n, text) for n, text in enumerate(lines, 1) if n > flow.first_line and start in text)
    column = text.index(start) + len(start)
    return Fault(flow, line, column, text[column:], new, in_process=True)


def test_a_draw_is_seeded_and_reaches_every_file(faults):
    drawn = draw(faults, 200, seed=3)
    assert drawn == draw(faults, 200, seed=3) != draw(faults, 200, seed=4)
    assert len(set(drawn)) == 200
    assert {fault.file for fault in drawn} == {fault.file for fault in faults}


def test_every_listed_equivalent_is_still_in_the_source():
    for file, marked in equivalents():
        assert re.sub(r"\[([^\s[]+) -> \S*?\]", r"\1", marked) in (LIBRARY / file).read_text(), (file, marked)


def test_the_command_counts(capsys):
    assert main(["--designs", "divider", "--count", "4", "--peripherals", "0"]) == 0
    assert "4 planted" in capsys.readouterr().out
