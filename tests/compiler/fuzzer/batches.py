"""Random kernels of loops, every one in Verilog and VHDL, with many benches in one run of a simulator.

python -m tests.compiler.fuzzer.batches 0 5500
"""

import argparse
import gc
import re
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from hls.sim.engines.hdl_simulators import SIMULATORS
from hls.support import tools
from tests.compiler.fuzzer import campaign, loop_trial
from tests.compiler.fuzzer.trial import MOST_SECONDS, Failed, limited, simulator_limited

BATCH = 20


def run(seeds, seconds=MOST_SECONDS, tell=lambda report: None):
    """A program that fails, or whose batch does, is tried again alone, and shrunk."""
    tally, suspects = campaign.Tally(), []
    for start in range(0, len(seeds), BATCH):
        benches = {}
        for seed in seeds[start : start + BATCH]:
            try:
                if agreed := loop_trial.on_netlist(campaign.program(loop_trial, seed), seed, seconds):
                    with limited(seconds):
                        benches[seed] = {language: agreed.bench(language) for language in SIMULATORS}
            except Failed:
                suspects.append(seed)
        if all(_pass_together([own[language] for own in benches.values()]) for language in SIMULATORS):
            tally.compiled += len(benches)
        else:
            suspects += benches
    alone = campaign.run(loop_trial, suspects, 1, seconds, tell)
    return campaign.Tally(len(seeds), tally.compiled + alone.compiled, alone.failed, alone.reports)


def _pass_together(benches):
    """Each bench drives a clock of its own, so the simulation ends when the last one does."""
    if not benches:
        return True
    files = {name: text for hdl, bench in benches for name, text in (hdl.files | bench).items()}
    tops = [f"tb_{hdl.top}" for hdl, _ in benches]
    language = benches[0][0].language
    with suppress(Failed), simulator_limited(language), tempfile.TemporaryDirectory() as folder:
        finished = (_in_icarus if language == "verilog" else _in_ghdl)(files, tops, Path(folder))
        return not finished.status and len(re.findall("^PASS: ", finished.log, re.MULTILINE)) == len(tops)
    return False


def _write(files, folder, suffix):
    for name, text in files.items():
        (folder / name).write_text(text)
    return [name for name in files if name.endswith(suffix)]


def _in_icarus(files, tops, folder):
    files = {name: re.sub(r"(PASS: .*\n) *\$finish;", r"\1", text) for name, text in files.items()}
    options = ["-g2005", "-o", "all.vvp", *(f"-s{top}" for top in tops)]
    compiled = tools.require("iverilog").run(*options, *_write(files, folder, ".v"), cwd=folder)
    return compiled if compiled.status else tools.require("vvp").run("-n", "all.vvp", cwd=folder)


def _in_ghdl(files, tops, folder):
    instances = "".join(f"u_{top}: entity work.{top};\n" for top in tops)
    holder = f"entity benches is end;\narchitecture sim of benches is begin\n{instances}end;\n"
    sources = _write(files | {"benches.vhd": holder}, folder, ".vhd")
    options = ["--assert-level=error", "--max-stack-alloc=0", "--ieee-asserts=disable-at-0"]
    return tools.require("ghdl").run("-c", "--std=93c", *sources, "-r", "benches", *options, cwd=folder)


def main():
    parser = argparse.ArgumentParser(description="Try the kernels of the seeds from start up to stop.")
    parser.add_argument("start", type=int)
    parser.add_argument("stop", type=int)
    parser.add_argument("--seconds", type=float, default=MOST_SECONDS, help="what counts as a hang")
    given = parser.parse_args()
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)
    tally = run(range(given.start, given.stop), given.seconds, lambda report: print(report, flush=True))
    print(tally)
    return bool(tally.failed)


if __name__ == "__main__":
    sys.exit(main())
