"""Rewrites the manual's register tables from the stages' own lists, as `make docs` does."""

import hls
from benchmarks import page
from benchmarks.tables import ROOT
from hls.lang.registers import markdown_table

TWO_CHANNELS = {"signal": {"channels": 2, "classes": 2, "repetitions": 3, "duration": "0.4 s"}}

# By the name of its marker: the page, the design whose last stage has the registers, and its settings.
TABLES = {
    "svm registers": ("svm.md", "smo", {}),
    "forest registers": ("forest.md", "forest", {}),
    "calibrate registers": ("signal-blocks.md", "calibrate", TWO_CHANNELS),
    "gain registers": ("signal-blocks.md", "features", {**TWO_CHANNELS, "features.kinds": ["rms"]}),
}


def current(name):
    """The page, and the table that belongs in it."""
    file, design, settings = TABLES[name]
    return ROOT / "docs" / file, markdown_table(hls.load(design, settings).stages[-1].registers())


if __name__ == "__main__":
    for name in TABLES:
        file, table = current(name)
        page.write(file, name, table)
