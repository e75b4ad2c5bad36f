"""Python as people write it. Each file in python/ holds a kernel of its name, held to CPython."""

import functools
import re
from pathlib import Path

import pytest

from hls.design.reference import run_models
from hls.design.test_plan.traffic import Traffic
from hls.sim.engines.hdl_simulators import SIMULATORS
from tests.compiler.frontend.reading.test_meaning import rows_for
from tests.compiler.fuzzer import batches, kernel_trial, loop_trial
from tests.compiler.fuzzer.trial import imported

CASES = {path.stem: path for path in sorted((Path(__file__).parent / "python").glob("*.py"))}
TAKES_OR_GIVES_PACKETS = re.compile(r"^def \w+\(.*(Iterable|Memory)\[", re.MULTILINE)


@functools.cache
def run_of(name):
    """Once its netlist and its model have agreed with CPython."""
    source = f"{CASES[name].read_text()}\ntop = {name}\nCLOCK_MHZ = 20\n"
    if TAKES_OR_GIVES_PACKETS.search(source):
        run = loop_trial.on_netlist(source, seed=1, seconds=30)
        assert run, "it has no output in Python, or does not narrow what it stores"
    else:
        rows = rows_for(source)
        compiled = kernel_trial.trial(source, seed=1, seconds=30, rows=rows)
        with imported(source) as names:
            design = kernel_trial._design(names["top"], list(names["top"].arguments), rows)  # or the refusal
            run = loop_trial.Run(design, run_models(design, design.stimulus), Traffic(64, 96, reset_at=9))
        assert compiled
    run.design.name = name
    return run


@pytest.mark.parametrize("name", CASES)
def test_case_does_what_cpython_does(name):
    assert len(run_of(name).expected[-1])


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("language", SIMULATORS)
def test_cases_do_the_same_in_hdl(language):
    benches = {name: run_of(name).bench(language) for name in CASES}
    if not batches._pass_together(list(benches.values())):
        pytest.fail(
            f"these differ: {[n for n, bench in benches.items() if not batches._pass_together([bench])]}"
        )
