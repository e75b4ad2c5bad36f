"""Rewrites the manual's register tables from the stages' own lists, as `make docs` does."""

import hls
from benchmarks import page
from benchmarks.tables import ROOT
from hls.blocks.io import ads1198
from hls.lang.registers import markdown_table

TWO_CHANNELS = {"signal": {"channels": 2, "classes": 2, "repetitions": 3, "duration": "0.4 s"}}


def of_last_stage(design, settings=None):
    return lambda: hls.load(design, settings).stages[-1].registers()


# By the name of its marker: the page, and a function that gives the registers.
TABLES = {
    "svm registers": ("svm.md", of_last_stage("smo")),
    "forest registers": ("forest.md", of_last_stage("forest")),
    "calibrate registers": ("signal-blocks.md", of_last_stage("calibrate", TWO_CHANNELS)),
    "gain registers": (
        "signal-blocks.md",
        of_last_stage("features", TWO_CHANNELS | {"features.kinds": ["rms"]}),
    ),
    "ads1198 registers": ("boards.md", lambda: ads1198.REGISTERS),
}


def current(name):
    """The page, and the table that belongs in it."""
    file, registers = TABLES[name]
    return ROOT / "docs" / file, markdown_table(registers())


if __name__ == "__main__":
    for name in TABLES:
        file, table = current(name)
        page.write(file, name, table)
