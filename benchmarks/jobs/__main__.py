"""Measures some of the standard jobs and prints their rows. It leaves docs/benchmarks.md alone."""

import argparse
import sys

from benchmarks.job_cases import CASES
from benchmarks.job_runs import BOTH_LANGUAGES, measure, tables
from benchmarks.tables import markdown
from hls import HlsError


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.jobs", description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"all by default: {', '.join(CASES)}")
    parser.add_argument(
        "--engine",
        action="append",
        choices=[*BOTH_LANGUAGES, "verilator", "netlist"],
        help=f"may be repeated; by default, {' and '.join(BOTH_LANGUAGES)}",
    )
    parser.add_argument("--no-area", action="store_true", help="do not run Yosys")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.jobs if name not in CASES]:
        parser.error(f"there is no job {', '.join(unknown)}. There are: {', '.join(CASES)}")
    names, runs = options.jobs or list(CASES), []
    for name in names:
        try:
            runs.append(measure(name, options.engine or BOTH_LANGUAGES, not options.no_area))
        except (HlsError, RuntimeError) as error:
            print(f"{name} failed: {error}", file=sys.stderr)
    print(markdown(tables(runs)))
    return int(len(runs) < len(names))


if __name__ == "__main__":
    sys.exit(main())
