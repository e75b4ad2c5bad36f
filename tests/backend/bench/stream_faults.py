"""Wraps faults round the shipped HDL of bundled designs, and sees that the benches in tb/ fail.

    python -m tests.backend.bench.stream_faults [--small] [--six] [DESIGN ...]

A design is converted and compiled once for each language. The wrapper reads its fault from a file.
"""

import argparse
import dataclasses
import re
import sys
from pathlib import Path

import jinja2

from hls.backend.bench.files import bench_files
from hls.backend.rtl.hdl import SUFFIXES, convert_design
from hls.compiler.emit import verilog, vhdl
from hls.design.load import load_design
from hls.sim.engines.hdl_simulators import SIMULATORS, bench_folder, verdict
from hls.support.bundled import DESIGNS

# Each with what the bench must say, so that it is seen to fail for the right reason.
SIX = {
    "tlast_low": "is 0[01]+, expected 1",
    "valid_waits": "nothing moves",
    "valid_drops": "tvalid fell",
    "data_changes": "changed before|expected",
    "reset_ignored": "straight after a reset|unknown",
    "all_x": "unknown",
    "all_x_no_files": "cannot read",
}
VARIATIONS = {
    "tlast_high": "is 1[01]+, expected 0",
    "valid_waits_once": "nothing moves",
    "valid_drops_late": "tvalid fell",
    "data_changes_late": "changed before",
    "tlast_changes": "changed before",
    "reset_only_once": "straight after a reset",
    "data_x": "unknown bits",
}
FAULTS = {"none": "", **SIX, **VARIATIONS}
LATE = 260  # cycles into a stall


def wrapped(hdl):
    """The same files, with the top renamed and a wrapper in its place."""
    suffix, sound = SUFFIXES[hdl.language], f"{hdl.top}_sound"
    template = (Path(__file__).parent / f"stream_faults{suffix}.j2").read_text()
    wrapper = jinja2.Template(template, trim_blocks=True, undefined=jinja2.StrictUndefined).render(
        top=hdl.top, sound=sound, ports=hdl.wiring.ports, faults=FAULTS, late=LATE, verilog=verilog, vhdl=vhdl
    )
    top = re.sub(rf"\b(module|entity|of) {hdl.top}\b", rf"\1 {sound}", hdl.files[hdl.top + suffix])
    return dataclasses.replace(hdl, files={**hdl.files, hdl.top + suffix: top, "wrapper" + suffix: wrapper})


def why_it_cannot_show(fault, expected):
    lasts = {line[0] for line in expected.splitlines()}
    if fault == "tlast_low" and "1" not in lasts:
        return "the model never sets tlast"
    if fault == "tlast_high" and "0" not in lasts:
        return "the model sets tlast on every output"
    return None


def try_faults(design, language, faults):
    """Yields each fault, whether the bench did as it should, and what it said."""
    hdl = convert_design(design, language)
    files = bench_files(design, hdl)
    vectors = {name: text for name, text in files.items() if name.endswith(".txt")}
    with bench_folder(wrapped(hdl), files) as bench:
        for fault in faults:
            if reason := why_it_cannot_show(fault, vectors[f"tb_{hdl.top}_expected.txt"]):
                yield fault, None, reason
                continue
            bench.write({**vectors, "fault.txt": f"{list(FAULTS).index(fault)}\n"})
            for name in vectors if fault == "all_x_no_files" else ():
                (bench.folder / name).unlink()
            run = bench.run()
            said = verdict(run)
            if fault == "none":
                yield fault, said is None, said or run.log.strip()
            else:
                fails = run.status != 0 and "PASS" not in run.log
                yield fault, fails and bool(re.search(FAULTS[fault], said)), said or run.log.strip()


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("designs", nargs="*", default=sorted(path.stem for path in DESIGNS.glob("*.yaml")))
    parser.add_argument("--small", action="store_true", help="apply each design's verify: settings")
    parser.add_argument("--six", action="store_true", help="leave out the variations")
    options = parser.parse_args()
    outcomes = []
    for name in options.designs:
        design = load_design(name, small=options.small)
        for language in SIMULATORS:
            for fault, is_right, said in try_faults(
                design, language, ["none", *SIX] if options.six else FAULTS
            ):
                outcomes.append((fault, is_right))
                if fault == "none" or not is_right:
                    label = {True: "", False: "WRONG: ", None: "cannot show: "}[is_right]
                    print(f"{name:14}{language:9}{fault:19}{label}{said}", flush=True)
    sound = [is_right for fault, is_right in outcomes if fault == "none"]
    faulty = [is_right for fault, is_right in outcomes if fault != "none"]
    print(f"{sound.count(True)} of {len(sound)} sound circuits pass.")
    shown = len(faulty) - faulty.count(None)
    print(f"{faulty.count(True)} of {shown} faulty ones fail. {faulty.count(None)} faults cannot show.")
    return int(False in sound + faulty)


if __name__ == "__main__":
    sys.exit(main())
