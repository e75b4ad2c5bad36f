"""What a user waits for: the help, converting every bundled design, and a recording ten times as long."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.tables import HLSFLOW, Row, cost_of


def rows(folder: Path) -> Iterator[Row]:
    def row(name: str, *arguments: object) -> Row:
        cost = cost_of(
            HLSFLOW, *arguments, cwd=folder, env={**os.environ, "HLSFLOW_CACHE": str(folder / "cache")}
        )
        return name, f"{cost.seconds:.2f}", f"{cost.megabytes:.0f}"

    yield "Command", "Processor time, s", "Peak memory, MB"
    yield row("`--help`", "--help")
    yield row("`sim smo`", "sim", "smo")
    yield row("`convert --target vhdl`, every bundled design", "convert", "--target", "vhdl")
    yield row("The same, with nothing changed", "convert", "--target", "vhdl")
    for seconds in (1, 10):
        signal = f"signal={{channels: 12, classes: 6, duration: {seconds} s, pause: {seconds} s}}"
        yield row(
            f"`sim emg_svm --engine model`, movements of {seconds} s",
            "sim",
            "emg_svm",
            "--engine",
            "model",
            "--set",
            signal,
            "--set",
            "svm.max_rows=1024",
        )


def commands() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from rows(Path(folder))
