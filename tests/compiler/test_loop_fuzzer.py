"""Faults that are planted in the compiler, which the fuzzer of loops must find."""

import re

import pytest

from hls.backend.rtl import hdl
from hls.compiler.ir.program import Load
from hls.compiler.rtlgen.kernel import _KernelCircuit
from hls.compiler.schedule import dependences
from hls.compiler.schedule.schedule import Schedule
from tests.compiler.fuzzer import batches, campaign, loop_trial
from tests.compiler.fuzzer.trial import MOST_SECONDS, Failed

LONGEST_SEARCH = 1000  # seeds


def drop_dependences(monkeypatch):
    """Those of a load on the store of an earlier iteration."""
    found = dependences._of_arrays

    def fewer(*given):
        return [each for each in found(*given) if not (each.distance and isinstance(each.second, Load))]

    monkeypatch.setattr(dependences, "_of_arrays", fewer)


def forward_nothing(monkeypatch):
    monkeypatch.setattr(Schedule, "stores_before", lambda self, load: [])


def keep_states_over_a_reset(monkeypatch):
    monkeypatch.setattr(_KernelCircuit, "_refill", lambda self, writes: [])


def first_failure(pattern):
    """Only programs with this in them are tried, as the others cannot show the fault."""
    for seed in range(LONGEST_SEARCH):
        if re.search(pattern, source := campaign.program(loop_trial, seed), re.DOTALL):
            try:
                loop_trial.trial(source, seed, MOST_SECONDS)
            except Failed as failure:
                return source, seed, failure
    pytest.fail("no program shows the fault")


@pytest.mark.parametrize(
    "plant, pattern",
    [
        (drop_dependences, r"Memory.*for .*        (\w+)\[[^\n]* = [^\n]*\1\["),
        (
            forward_nothing,
            r"(\w+)(: | = State\()Memory\[[^\n]*, (65|66|72)\].*        \1\[[^\n]* = [^\n]*\1\[",
        ),
        (keep_states_over_a_reset, r"(\w+) = State\(Memory.*    \1\[[^\n]* = "),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_a_planted_fault_is_found(monkeypatch, plant, pattern):
    plant(monkeypatch)
    source, seed, failure = first_failure(pattern)
    assert failure.kind == "circuit"
    monkeypatch.undo()
    assert loop_trial.trial(source, seed, MOST_SECONDS)


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("language, inverse", [("verilog", "!"), ("vhdl", "not ")])
def test_one_wrong_module_in_a_batch_is_found_and_shrunk(monkeypatch, language, inverse):
    write, target = hdl.module_text, (language, "seed1_top")

    def spoilt(source, into):
        text = write(source, into)
        return (
            re.sub(r"(m_axis_tlast\w* <?= )", rf"\1{inverse}", text)
            if (into, source.name) == target
            else text
        )

    monkeypatch.setattr(hdl, "module_text", spoilt)
    monkeypatch.setattr(campaign, "SECONDS_TO_SHRINK", 0.3)
    tally = batches.run(range(2))
    assert (tally.compiled, tally.failed) == (1, 1)
    assert tally.reports[0].startswith(f"seed 1, {language}")
