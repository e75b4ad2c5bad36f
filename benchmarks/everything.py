"""Runs every benchmark in turn, as `make bench` does.

python benchmarks/everything.py [FOLDER]

FOLDER holds the public recordings, which are not bundled. What needs an absent one is skipped, and named.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

from hls.support import tools

THREE_DC = ("3dc/p2", "3dc/p6")
MUSCLETRACKER = tuple(f"muscletracker/s{number}" for number in (1, 2, 3, 4))
NINAPRO = ("ninapro-db5",)

# A script with its options, and the recordings that follow them.
RUNS: list[tuple[str, tuple[str, ...]]] = [
    ("systems.py", ()),
    ("svm_size.py --validation", ()),
    ("svm_size.py --validation --pipelines 2", ()),
    ("svm_size.py --validation --pipelines 2 --estimate --part xc7k325tffg900-2", ()),
    ("svm_accuracy.py", THREE_DC),
    ("front_end.py", THREE_DC),
    ("forest.py --estimate", ()),
    ("forest.py --recordings", THREE_DC),
    ("spectral.py --verilator", MUSCLETRACKER),
    ("neural.py", THREE_DC),
    *(("outputs.py", (name,)) for name in (*NINAPRO, *THREE_DC)),
    ("segments.py", NINAPRO),
    ("kernels.py", ()),
    ("engines.py", ()),
    ("short_runs.py", ()),
    ("conversion.py", ()),
    ("commands.py", ()),
]


def main(folder: Path) -> int:
    versions = (f"{name} {tools.require(name).version}" for name in ("verilator", "yosys"))
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()},", *versions)
    failed = []
    for command, names in RUNS:
        print(f"\n## {' '.join([command, *names])}\n", flush=True)
        script, *options = command.split()
        manifests = [folder / name / "dataset.yaml" for name in names]
        if absent := [str(path) for path in manifests if not path.is_file()]:
            print(f"Skipped: there is no {', '.join(absent)}")
        elif subprocess.run(
            [sys.executable, Path(__file__).with_name(script), *options, *manifests]
        ).returncode:
            failed.append(command)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else "../shared/data")))
