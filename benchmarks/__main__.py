"""Measures sections of docs/benchmarks.md, and writes their tables into that page."""

import argparse
import multiprocessing
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks import page
from benchmarks.sections import SECTIONS, Section
from benchmarks.tables import Recordings, markdown


def measured(section: Section, recordings: Recordings) -> str:
    """In a new process, so that no section's caches or memory count in another's figures."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as worker:
        return markdown(worker.submit(section.rows, recordings).result())


def update(name: str, data: Path) -> bool:
    """Whether all went well. A section that cannot run keeps its figures, and says why."""
    section = SECTIONS[name]
    if absent := section.absent(data):
        print(f"Not measured: missing {', '.join(absent)}.")
        page.mark_not_measured(name, f"it lacked {', '.join(absent)}")
        return True
    try:
        tables = measured(section, section.recordings_in(data))
    except Exception:
        traceback.print_exc()
        page.mark_not_measured(name, "it failed")
        return False
    print(tables)
    page.write_figures(name, tables, section.tools)
    return True


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"all by default: {', '.join(SECTIONS)}")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="has the public recordings")
    parser.add_argument(
        "--recordings", nargs="+", metavar="MANIFEST", help="print figures for your own, and write nothing"
    )
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"there is no section {', '.join(unknown)}. There are: {', '.join(SECTIONS)}")
    if options.recordings:
        if not options.sections or not all(SECTIONS[name].recordings for name in options.sections):
            on_recordings = (name for name, section in SECTIONS.items() if section.recordings)
            parser.error(f"with --recordings, name sections among: {', '.join(on_recordings)}")
        for name in options.sections:
            print(measured(SECTIONS[name], {path: path for path in options.recordings}))
        return 0
    failed = []
    for name in options.sections or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        if not update(name, options.data):
            failed.append(name)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
