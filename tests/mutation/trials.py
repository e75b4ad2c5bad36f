"""Gives a planted fault to `verify`'s first side, or to a peripheral's tests, in a process of its own."""

import gc
import multiprocessing
import os
import sys
import tempfile
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pytest

from hls.backend.rtl.hdl import read_stage
from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.emit.myhdl.module import write_myhdl
from hls.design.catalog import bundled_designs
from hls.design.load import configurations, load_design
from hls.lang import definitions
from hls.sim.compare import compare
from hls.sim.engines.netlist_engine import Netlist
from hls.sim.verify.stream import jobs_for
from hls.sim.verify.verdict import DEFAULT_COUNT
from hls.support.errors import HlsError
from tests.mutation.faults import Function, library_functions

CAUGHT, SURVIVED, TIMED_OUT = "caught", "survived", "timed out"
REFUSED, SAME_CIRCUIT = "refused before it ran", "the same circuit"
SECONDS = 120
MOST_CONFIGURATIONS = 6  # for one fault, of those whose circuits it changes
BOARD_TESTS = Path(__file__).parents[1] / "backend" / "board"
TESTS_OF = {
    **dict.fromkeys(["wm8731.py", "i2c.py", "i2s.py", "result_leds.py"], "test_codec.py"),
    **dict.fromkeys(["ads1198.py", "spi_master.py", "spi_slave.py", "bus_switch.py"], "test_converters.py"),
}


@dataclass(eq=False)
class Configuration:
    """One under a bundled design's `verify:`. What no fault changes is worked out before forking."""

    name: str
    label: str
    load: Any

    def __post_init__(self):
        with _noting_functions() as self.functions:
            self.design = self.load()
            self.circuit = circuit_of(self.design)

    @cached_property
    def jobs(self):
        return list(jobs_for(self.design, DEFAULT_COUNT, seed=1))

    @cached_property
    def cost(self):
        """Short chains come first, since a fault has less to get through."""
        cycles = self.design.stages[0].busy_cycles(self.jobs[0].expected[0])
        return len(self.design.stages), sum(map(len, self.circuit)) * (1000 + cycles)

    @cached_property
    def netlist(self):
        return Netlist(self.design)


@cache
def _difference_without_a_fault(configuration, job):
    return _difference(configuration.netlist, configuration.jobs[job])


def _difference(netlist, job):
    return compare(job, netlist.run(job, stop_early=True))[1]


def bundled_configurations(names=()):
    return [
        Configuration(name, f"{name} {number}", load)
        for name in names or bundled_designs()
        for number, load in enumerate(configurations(name), 1)
    ]


def circuit_of(design):
    return [write_myhdl(ModuleSource(read_stage(stage, "stage", "verilog"))) for stage in design.stages]


@contextmanager
def _noting_functions():
    """Yields the set of those whose source the compiler asks for."""
    noted, find = set(), definitions.find_definition

    def noting(code, file):
        noted.add(Function(file, code.co_firstlineno))
        return find(code, file)

    with pytest.MonkeyPatch.context() as patch:
        for name, module in list(sys.modules.items()):
            if name.startswith("hls.") and vars(module).get("find_definition") is find:
                patch.setattr(module, "find_definition", noting)
        yield noted


def give_to_verify(fault, known):
    """The outcome, and a word on it. Only the netlist runs, so `verify` catches at least as much."""
    users = [each for each in known if fault.function in each.functions]
    if not users:
        return SURVIVED, "no configuration builds this process"
    users.sort(key=lambda each: each.cost)
    outcome, detail = _forked(fault, lambda: _against_models(fault, users))
    if outcome == CAUGHT:
        user, job, difference = detail
        if failure := _difference_without_a_fault(users[user], job):
            sys.exit(f"'{users[user].label}' fails with no fault planted: {failure}")
        return CAUGHT, f"{users[user].label}: {difference}"
    if outcome == SAME_CIRCUIT:
        shipped = [_full_size(name) for name in dict.fromkeys(each.name for each in users)]
        return _forked(fault, lambda: _against_shipped(fault, shipped))
    return outcome, detail


def _against_models(fault, users):
    tried, refusal = [], None
    for user, each in enumerate(users):
        try:
            design = each.design if fault.in_process else each.load()
            netlist = Netlist(design)
            jobs = each.jobs if fault.in_process else list(jobs_for(design, DEFAULT_COUNT, seed=1))
        except HlsError as error:
            refusal = error.message
            continue
        for number, job in enumerate(jobs):
            if difference := _difference(netlist, job):
                return CAUGHT, (user, number, difference)
            if number == 0 and circuit_of(design) == each.circuit:
                break
        else:
            tried.append(each.label)
        if len(tried) == MOST_CONFIGURATIONS:
            break
    if tried:
        return SURVIVED, ", ".join(tried)
    return (REFUSED, refusal) if refusal else (SAME_CIRCUIT, "")


@cache
def _full_size(name):
    design = load_design(name)
    return design, circuit_of(design)


def _against_shipped(fault, shipped):
    for design, circuit in shipped:
        with suppress(HlsError):
            if circuit_of(design if fault.in_process else load_design(design.name)) == circuit:
                continue
        return SURVIVED, f"it changes '{design.name}' at full size alone"
    return SAME_CIRCUIT, ""


def give_to_tests(fault):
    """A peripheral has no model, so it is run against the chips and terminals of tests/backend/board."""
    return _forked(fault, lambda: _board_test(TESTS_OF.get(Path(fault.file).name, "test_board_top.py")))


def board_tests_pass():
    """Else every fault would seem to be caught."""
    files = {*TESTS_OF.values(), "test_board_top.py"}
    return all(_forked(None, lambda file=file: _board_test(file))[0] == SURVIVED for file in files)


def _board_test(file):
    failures = []

    class Listener:
        def pytest_collection_modifyitems(self, items):
            items[:] = [i for i in items if any("verilator" in m.args for m in i.iter_markers("needs"))]

        def pytest_exception_interact(self, node, call):
            failures.append((node.name, call.excinfo.value))

    os.environ["CI"] = "true"  # a missing tool must not pass for a survivor
    with tempfile.TemporaryDirectory() as folder:
        quietly = [
            "-x",
            "-p",
            "no:terminal",
            "-p",
            "no:cacheprovider",
            "-o",
            "addopts=--import-mode=importlib",
        ]
        pytest.main([str(BOARD_TESTS / file), f"--basetemp={folder}/tests", *quietly], [Listener()])
    for test, error in failures:
        return (REFUSED, error.message) if type(error) is HlsError else (CAUGHT, test)
    return SURVIVED, file


def _forked(fault, work):
    def planted():
        os.setpgid(0, 0)  # so that a simulator that it started ends with it
        if fault:
            fault.plant()
        sender.send(work())

    library_functions()
    gc.freeze()  # else the child's collector copies every page
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=planted)
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(SECONDS) else (TIMED_OUT, f"after {SECONDS} s")
    except EOFError:
        return SURVIVED, "hlsflow itself crashed"
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, 9)
        child.join()
        gc.unfreeze()
