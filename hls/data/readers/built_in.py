"""Iris and the digits, from scikit-learn's files. Importing it would take longer than a short run."""

import importlib.util
from collections.abc import Sequence
from pathlib import Path

import numpy as np

IRIS_COLUMNS = [f"{part} {size} (cm)" for part in ("sepal", "petal") for size in ("length", "width")]
DIGITS_COLUMNS = [f"pixel_{row}_{column}" for row in range(8) for column in range(8)]
FILES = {  # the name, the lines before the rows, the columns and the classes
    "iris": ("iris.csv", 1, IRIS_COLUMNS, ("setosa", "versicolor", "virginica")),
    "digits": ("digits.csv.gz", 0, DIGITS_COLUMNS, tuple("0123456789")),
}


def load_built_in(name: str) -> tuple[Sequence[str], np.ndarray, np.ndarray, tuple[str, ...]]:
    """The columns' names, the values, the labels and the classes."""
    file, header, columns, classes = FILES[name]
    package = importlib.util.find_spec("sklearn")
    path = Path(package.origin or "" if package else "").parent / "datasets" / "data" / file
    if package and path.is_file():
        rows = np.loadtxt(path, delimiter=",", skiprows=header)
        return columns, rows[:, :-1], rows[:, -1].astype(np.int64), classes
    from sklearn import datasets  # where it keeps its files is its own affair, and may change

    found = getattr(datasets, f"load_{name}")()
    return columns, found.data, found.target, classes
