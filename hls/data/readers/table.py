"""Labelled tables of features: the built-in ones, and CSV files."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hls.data.readers.built_in import load_built_in
from hls.data.readers.csv_file import CsvFile, read_csv
from hls.support.errors import HlsError, did_you_mean

BUILT_IN = ("iris", "digits")
TEST_SHARE = 0.3
SPLITS = {"train": False, "training": False, "test": True, "testing": True}


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    values: np.ndarray  # (rows, columns), in floating point
    label: np.ndarray  # indices into `classes`
    classes: tuple[str, ...]
    held_out: np.ndarray
    notes: list[str] = field(default_factory=list)


def built_in_table(name: str) -> Table:
    columns, values, label, classes = load_built_in(name)
    return Table(name, columns, values, label, classes, stratified_split(label))


def read_table(path: Path) -> Table:
    file = read_csv(path)
    classes, label = _labels(file)
    columns = [name for name in file.names if name not in ("label", "split")]
    if not columns:
        raise HlsError("the table has no column of features", file.location())
    values = np.array([file.floats(name) for name in columns]).T
    notes = list(file.notes)
    if "split" in file.names:
        held_out = stated_split(file)
    else:
        held_out = stratified_split(label)
        notes.append(
            f"there is no column 'split', so a fixed random {TEST_SHARE:.0%} of each class is the test"
        )
    untrained = np.flatnonzero(~np.isin(label, label[~held_out]))
    if len(untrained):
        row = untrained[0]
        raise HlsError(f"class '{classes[label[row]]}' has no training rows", file.location(row))
    if not held_out.any():
        raise HlsError(
            "the table has no test rows", file.location(), "Mark some as 'test' in a column 'split'."
        )
    return Table(path.name, columns, values, label, classes, held_out, notes)


def stratified_split(label: np.ndarray) -> np.ndarray:
    """Which rows are the test. NumPy keeps RandomState's stream the same in every release."""
    order = np.random.RandomState(0).permutation(len(label))
    held_out = np.zeros(len(label), dtype=bool)
    for index in np.unique(label):
        rows = order[label[order] == index]
        held_out[rows[: round(TEST_SHARE * len(rows))]] = True
    return held_out


def _labels(file: CsvFile) -> tuple[tuple[str, ...], np.ndarray]:
    cells = [unicodedata.normalize("NFKC", cell) for cell in file.cells("label")]
    for row, cell in enumerate(cells):
        if cell.lower() in ("", "nan"):
            raise HlsError("this row has no label", file.location(row))
    if all(re.fullmatch(r"[-+]?[0-9]{1,18}([.,]0+)?", cell) for cell in cells):
        cells = [str(int(re.split("[.,]", cell)[0])) for cell in cells]
        classes = sorted(set(cells), key=int)
    else:
        classes = sorted(set(cells), key=lambda name: (name.casefold(), name))
    for first, second in zip(classes, classes[1:], strict=False):
        if first.casefold() == second.casefold():
            location = file.location(max(cells.index(first), cells.index(second)))
            raise HlsError(f"the labels '{first}' and '{second}' differ only in letter case", location)
    index = {name: number for number, name in enumerate(classes)}
    return tuple(classes), np.array([index[cell] for cell in cells])


def stated_split(file: CsvFile) -> np.ndarray:
    cells = file.cells("split")
    for row, cell in enumerate(cells):
        if cell.lower() not in SPLITS:
            hint = did_you_mean(cell, ("train", "test"))
            raise HlsError(f"column 'split' holds '{cell}', not 'train' or 'test'", file.location(row), hint)
    return np.array([SPLITS[cell.lower()] for cell in cells])
