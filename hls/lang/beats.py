"""A whole stream as arrays: what a model takes and returns."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hls.lang.numbers import Int, Range

NO_LABEL = -1


def dtype_for(values: Range) -> type:
    """int64 where that is exact, else Python's own integers."""
    return np.int64 if values in Int[64] else object


@dataclass(frozen=True)
class Beats:
    """One row per beat. A scalar field has the shape (beats,), and an array field (beats, lanes).

    `fields` and `last` travel through the circuit. The rest is the host's bookkeeping, which `take`
    and `replace` carry along: `origin` is the input row that completed each beat, `label` its true
    class, and `held_out` whether it belongs to the test. `fit` may read labels; `model` must not.
    """

    fields: dict[str, np.ndarray]
    last: np.ndarray
    origin: np.ndarray
    label: np.ndarray
    held_out: np.ndarray

    @staticmethod
    def of(fields: dict[str, Any], last: Any = None, label: Any = None, held_out: Any = None) -> "Beats":
        """The input of a design. By default it is one packet, unlabelled, and all of it is test."""
        arrays = {name: np.asarray(values) for name, values in fields.items()}
        rows = np.arange(len(next(iter(arrays.values()))))
        return Beats(
            arrays,
            rows == len(rows) - 1 if last is None else np.asarray(last, dtype=bool),
            rows,
            np.full(len(rows), NO_LABEL) if label is None else np.asarray(label),
            np.ones(len(rows), dtype=bool) if held_out is None else np.asarray(held_out, dtype=bool),
        )

    @staticmethod
    def joined(parts: Sequence["Beats"]) -> "Beats":
        """One after another, as the input of a design."""
        fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0].fields}
        marks = zip(*((part.last, part.label, part.held_out) for part in parts), strict=True)
        return Beats.of(fields, *map(np.concatenate, marks))

    def __len__(self) -> int:
        return len(self.last)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.fields[name]

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def take(self, rows: np.ndarray | slice) -> "Beats":
        fields = {name: values[rows] for name, values in self.fields.items()}
        return Beats(fields, self.last[rows], self.origin[rows], self.label[rows], self.held_out[rows])

    def carrying(self, **fields: np.ndarray) -> "Beats":
        """The same beats with these fields alone."""
        return dataclasses.replace(self, fields=fields)

    def replace(self, **fields: np.ndarray) -> "Beats":
        """The same beats with these fields changed or added."""
        return self.carrying(**{**self.fields, **fields})

    def with_last(self, last: np.ndarray) -> "Beats":
        return dataclasses.replace(self, last=np.asarray(last, dtype=bool))

    def closed(self) -> "Beats":
        """With `last` set on the final beat."""
        return self.with_last(self.last | (np.arange(len(self)) == len(self) - 1))

    def packets(self) -> list[slice]:
        """The runs of beats that `last` closes, and the open one at the end if there is one."""
        ends = [*(np.flatnonzero(self.last[:-1]) + 1).tolist(), len(self)]
        return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False) if end > start]
