"""What the benchmarks share: Markdown tables, and the cost of a child process."""

import itertools
import os
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Row = tuple[Any, ...]
Recordings = dict[str, str]  # the paths of manifests, by their titles
BREAK: Row = ()  # ends a table; the next row is the heading of another
ROOT = Path(__file__).resolve().parents[1]
HLSFLOW = Path(sys.executable).with_name("hlsflow")


@dataclass(frozen=True)
class Cost:
    seconds: float  # of processor time, with its children's, which other load changes little
    megabytes: float
    output: str


def cost_of(*command: Any, **options: Any) -> Cost:
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True, **options) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed:\n{output}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output)


def checked(run: Any) -> Any:
    """A figure counts only from a simulation that agreed with the model."""
    if run.mismatches:
        raise RuntimeError(f"the circuit differs from its model: {run.difference}")
    return run


def percent(share: float) -> str:
    return f"{100 * share:.1f}"


def markdown(rows: Iterable[Row]) -> str:
    def table(heading: Row, *body: Row) -> str:
        first, *others = ("| " + " | ".join(map(str, row)) + " |" for row in (heading, *body))
        return "\n".join([first, "|---" * len(heading) + "|", *others])

    return "\n\n".join(table(*group) for filled, group in itertools.groupby(rows, bool) if filled)
