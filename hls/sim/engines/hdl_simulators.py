"""Icarus and GHDL: compiling a bench in a folder, and running it there."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from hls.backend.rtl.hdl import SUFFIXES, Hdl
from hls.support import tools
from hls.support.tools import Finished

SIMULATORS = {"verilog": "Icarus", "vhdl": "GHDL"}
NEEDS = {"verilog": ("iverilog", "vvp"), "vhdl": ("ghdl",)}


def require(language: str) -> None:
    for name in NEEDS[language]:
        tools.require(name)


@dataclass
class Bench:
    hdl: Hdl
    folder: Path
    compiled: Finished | None = None

    def write(self, files: dict[str, str]) -> None:
        for name, text in files.items():
            (self.folder / name).write_text(text)

    def run(self, waves: bool = False, on_line: Callable[[str], None] | None = None) -> Finished:
        """The result of the run, or of the compiler if that failed."""
        top = f"tb_{self.hdl.top}"
        sources = [*self.hdl.files, top + SUFFIXES[self.hdl.language]]
        if self.hdl.language == "verilog":
            compiler, options = tools.require("iverilog"), ["-g2005", "-s", top, "-o", "bench.vvp"]
            simulator, arguments = tools.require("vvp"), ["-n", "bench.vvp"]
        else:
            compiler, options = tools.require("ghdl"), ["-a", "--std=93c"]
            simulator = compiler
            arguments = ["--elab-run", "--std=93c", top, "--assert-level=error", "--max-stack-alloc=0"]
            arguments += ["--ieee-asserts=disable-at-0", *(["--vcd=waves.vcd"] if waves else [])]
        self.compiled = self.compiled or compiler.run(*options, *sources, cwd=self.folder)
        if self.compiled.status:
            return self.compiled
        return simulator.run(*arguments, cwd=self.folder, on_line=on_line)


@contextmanager
def bench_folder(hdl: Hdl, files: dict[str, str]) -> Iterator[Bench]:
    with tempfile.TemporaryDirectory(prefix="hlsflow-") as folder:
        bench = Bench(hdl, Path(folder))
        bench.write({**hdl.files, **files})
        yield bench


def verdict(run: Finished) -> str | None:
    """Why a self-checking bench did not pass, or None if it did."""
    lines = run.log.splitlines()
    if failed := [line.removeprefix("FAIL: ") for line in lines if line.startswith("FAIL: ")]:
        return failed[0]
    if run.status or not any(line.startswith("PASS: ") for line in lines):
        return f"the simulator stopped before the end of the bench:\n{run.tail(8)}"
    return None
