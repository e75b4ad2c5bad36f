"""Kernels on which the compiler has failed, each with the seed of an input that showed it."""

from pathlib import Path

import pytest

from tests.compiler.fuzzer import loop_trial, loop_writer
from tests.compiler.fuzzer.trial import MOST_SECONDS

_, *CASES = (Path(__file__).with_name("fuzzer") / "reduced.txt").read_text().split("\n== ")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.partition(",")[0])
def test_a_reduced_kernel_agrees_with_cpython(case):
    head, source = case.split("\n", 1)
    seed = int(head.rpartition("seed ")[2])
    assert loop_trial.trial(f"{loop_writer.HEADER}\n{source}", seed, MOST_SECONDS)
