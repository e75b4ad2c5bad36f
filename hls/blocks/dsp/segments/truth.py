"""Segments against the labelled movements. This is the host's bookkeeping: it never moves a segment."""

from dataclasses import dataclass

import numpy as np

from hls.lang.beats import NO_LABEL, Beats
from hls.lang.payload import REST


def movement_classes(classes: tuple[str, ...]) -> tuple[str, ...]:
    """The classes without rest."""
    return tuple(name for name in classes if name != REST)


@dataclass(frozen=True)
class Truth:
    """A segment belongs to the movement that it overlaps most.

    Of a movement's segments, the one that overlaps it most has found it. Every other is invented.
    """

    movements: np.ndarray  # the first row of each, and the one after its last
    movement_label: np.ndarray  # among the classes without rest
    movement_held_out: np.ndarray
    finder: np.ndarray  # each movement's segment, or -1
    label: np.ndarray  # of each segment
    held_out: np.ndarray

    @staticmethod
    def of(spans: np.ndarray, beats: Beats, classes: tuple[str, ...]) -> "Truth":
        """Matches the segments `spans` with the runs of one label in `beats`."""
        changes = np.flatnonzero((np.diff(beats.label) != 0) | np.diff(beats.held_out) | beats.last[:-1]) + 1
        runs = np.column_stack([np.append(0, changes), np.append(changes, len(beats))])[: len(beats)]
        rest = classes.index(REST) if REST in classes else len(classes)
        movements = runs[~np.isin(beats.label[runs[:, 0]], (rest, NO_LABEL))]
        named, tested = beats.label[movements[:, 0]], beats.held_out[movements[:, 0]]
        named = named - (named > rest)
        finder, most = np.full(len(movements), -1), np.zeros(len(movements), dtype=np.int64)
        label, held_out = np.full(len(spans), NO_LABEL), beats.held_out[spans.sum(axis=1) // 2]
        for segment, (start, end) in enumerate(spans):
            overlap = np.minimum(movements[:, 1], end) - np.maximum(movements[:, 0], start)
            if overlap.max(initial=0) > 0:
                own = overlap.argmax()
                label[segment], held_out[segment] = named[own], tested[own]
                if overlap[own] > most[own]:
                    finder[own], most[own] = segment, overlap[own]
        return Truth(movements, named, tested, finder, label, held_out)

    def counts(self) -> dict[str, float]:
        found = int(np.count_nonzero(self.finder >= 0))
        return {"found": found, "missed": len(self.finder) - found, "invented": len(self.label) - found}

    def f_score(self, predicted: np.ndarray) -> float:
        """The mean over the test's classes, given a prediction for each segment."""
        scores = []
        for name in np.unique(self.movement_label[self.movement_held_out]):
            finders = self.finder[self.movement_held_out & (self.movement_label == name)]
            right = np.count_nonzero(predicted[finders[finders >= 0]] == name)
            scores.append(2 * right / (len(finders) + np.count_nonzero(predicted[self.held_out] == name)))
        return float(np.mean(scores))
