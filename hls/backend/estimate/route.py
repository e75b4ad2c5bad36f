"""A routed clock rate from nextpnr. The part is Lattice's, since no open tool routes ours."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from hls.backend.estimate.contents import for_yosys
from hls.backend.estimate.flows import reading
from hls.backend.estimate.running import OUTPUT, Job
from hls.support import tools
from hls.support.cache import cached, digest
from hls.support.errors import RunFailed
from hls.support.progress import progress

PART = "Lattice ECP5 LFE5U-85F-8"
OPTIONS = ("--85k", "--speed", "8", "--out-of-context", "--timing-allow-fail", "--seed", "1")


@dataclass(frozen=True)
class Routed:
    """`fmax_mhz` is that of the slowest clock. Where it is None, `reason` says why."""

    part: str
    fmax_mhz: float | None
    reason: str | None = None


def route_on_ecp5(files: Mapping[str, str], top: str, clock_hz: float) -> Routed:
    nextpnr = tools.require("nextpnr-ecp5")
    job = Job(top, f"{reading(files)}synth_ecp5 -top {top} -json {OUTPUT}\n", for_yosys(files), str)
    options = (*OPTIONS, "--freq", f"{clock_hz / 1e6:g}", "--json", "netlist.json", "--report", "report.json")

    def run(folder: Path) -> None:
        with progress(f"Synthesising {top} for the ECP5"):
            (folder / "netlist.json").write_text(job.result(), "utf-8")
        slow = " (the wheel's first call compiles it, for about a minute)" if nextpnr.from_wheel else ""
        with progress(f"Routing {top} in nextpnr{slow}"):
            finished = nextpnr.run(*options, cwd=folder)
        (folder / "netlist.json").unlink()
        usage = re.findall(r"(\w+): +(\d+)/ *(\d+) +\d+%", finished.log)
        if short := [f"{used} {cell} of {total}" for cell, used, total in usage if int(used) > int(total)]:
            (folder / "too_large.txt").write_text(", ".join(short))
        elif finished.status:
            raise RunFailed(f"nextpnr failed on {top}:\n{finished.tail(4)}")

    folder = cached("nextpnr", digest(nextpnr.version, job.key, *options), run)
    if (folder / "too_large.txt").exists():
        return Routed(
            PART, None, f"it does not fit the largest ECP5: {(folder / 'too_large.txt').read_text()}"
        )
    rates = [clock["achieved"] for clock in json.loads((folder / "report.json").read_text())["fmax"].values()]
    if not rates:
        return Routed(PART, None, "no path runs from one register to another")
    return Routed(PART, round(min(rates), 2))
