"""How many planted faults `verify` and the shipped test benches catch. The tools are in tests/."""

import re
import subprocess
import sys
from collections.abc import Iterator, Sequence

from benchmarks.tables import BREAK, ROOT, Row


def summary(pattern: str, module: str, *options: str) -> re.Match[str]:
    """Status 1 can mean that too few faults were caught, which is a figure like any other."""
    done = subprocess.run([sys.executable, "-m", module, *options], cwd=ROOT, capture_output=True, text=True)
    if not (found := re.search(pattern, done.stdout, re.DOTALL)):
        raise RuntimeError(f"{module} gave no summary:\n{done.stdout}{done.stderr}")
    return found


def mutants(options: Sequence[str] = ("--seed=2", "--count=250")) -> Iterator[Row]:
    pattern = r"\nverify caught (\d+) of (\d+) \((.*?)\); (\d+) planted\n(.*)"
    caught, judged, share, planted, outcomes = summary(
        pattern, "tests.mutation", "--peripherals=0", *options
    ).groups()
    yield "Planted", "Judged", "Caught", "Share caught"
    yield planted, judged, caught, share
    yield BREAK
    yield "Outcome", "Faults"
    for count, outcome in re.findall(r"(\d+)  (.*)", outcomes):
        yield outcome, count


def stream_faults(options: Sequence[str] = ("--small", "--six", "dot", "rectify", "gain")) -> Iterator[Row]:
    pattern = r"(\d+ of \d+) sound circuits pass.\n(\d+ of \d+) faulty ones fail. (\d+) faults"
    yield "Sound circuits that pass", "Faulty circuits that fail", "Faults that cannot show"
    yield summary(pattern, "tests.backend.bench.stream_faults", *options).groups()
