"""The standard jobs of the benchmark, at full size on the netlist engine."""

import dataclasses
import functools

import numpy as np
import pytest

import hls
from benchmarks import job_runs, kernels
from benchmarks.job_cases import CASES, JOBS, case_of
from benchmarks.jobs.__main__ import main
from benchmarks.peers.circuit import Circuit


@functools.cache
def measured(name):
    return job_runs.measure(name, ["netlist"], area=False)


def test_the_jobs_are_right_and_near_their_ideal_cycles():
    runs = [measured(name) for name in JOBS]
    assert len(runs) == 13
    assert {run.name: run.ratio for run in runs if run.ratio > 2.5} == {}
    assert job_runs.mean_ratio(runs) <= 1.25


@pytest.mark.parametrize("name", ["line_buffer", "histogram", "sobel"])
def test_a_job_on_a_stream_takes_a_beat_in_each_cycle_with_its_arrays_in_ram(name):
    assert measured(name).beats_per_cycle == 1
    assert hls.load(case_of(name).kernel).stages[0].facts()["rams"]


def test_one_job_can_be_run_alone(capsys):
    assert main(["sha256", "--engine", "netlist", "--no-area"]) == 0
    assert f"| `sha256` | one block | {measured('sha256').cycles} | 209 |" in capsys.readouterr().out


def test_a_result_that_differs_from_the_reference_gives_no_figure(monkeypatch, capsys):
    case = case_of("sha256")
    wrong = dataclasses.replace(case, expected=case.expected ^ np.eye(8, dtype=int)[7])
    monkeypatch.setitem(CASES, "sha256", lambda _: wrong)
    assert main(["sha256", "--engine", "netlist", "--no-area"]) == 1
    printed = capsys.readouterr()
    assert "differs from its reference" in printed.err and not printed.out.strip()


def test_a_peers_cycles_count_only_with_the_right_result():
    circuit = Circuit({}, "none", "assign done = cycle % 7 == 0; assign result = -3;", 8, -3)
    assert circuit.cycles_per_result() == 7
    with pytest.raises(RuntimeError, match="should give 3"):
        dataclasses.replace(circuit, expected=3).cycles_per_result()


def test_a_peer_that_is_not_installed_is_shown_as_such():
    assert kernels.peer_cells("gcd", "no-such-peer", 1)[:2] == ("no-such-peer", "Not installed")
