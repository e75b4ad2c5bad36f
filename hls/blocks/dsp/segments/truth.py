"""Segments against the labelled movements. This is the host's bookkeeping: it never moves a segment."""

import numpy as np

from hls.lang.beats import NO_LABEL, Beats
from hls.lang.payload import REST


def movement_classes(classes: tuple[str, ...]) -> tuple[str, ...]:
    """The classes without rest."""
    return tuple(name for name in classes if name != REST)


class Truth:
    """A segment belongs to the movement that it overlaps most.

    Of a movement's segments, the one that overlaps it most has found it. Every other is invented.
    """

    def __init__(self, spans: np.ndarray, beats: Beats, classes: tuple[str, ...]) -> None:
        """Matches the segments `spans` with the runs of one label in `beats`."""
        changes = np.flatnonzero((np.diff(beats.label) != 0) | np.diff(beats.held_out) | beats.last[:-1]) + 1
        runs = np.column_stack([np.append(0, changes), np.append(changes, len(beats))])[: len(beats)]
        rest = classes.index(REST) if REST in classes else len(classes)
        self.spans = spans
        self.movements = runs[~np.isin(beats.label[runs[:, 0]], (rest, NO_LABEL))]  # as spans
        starts, stops = self.movements.T
        self.movement_label = beats.label[starts] - (beats.label[starts] > rest)  # among those without rest
        self.movement_held_out = beats.held_out[starts]
        self.finder = np.full(len(starts), -1)  # each movement's segment, or -1
        self.label = np.full(len(spans), NO_LABEL)  # of each segment
        self.held_out = beats.held_out[spans.sum(axis=1) // 2]
        most = np.zeros(len(starts), dtype=np.int64)
        for segment, (start, end) in enumerate(spans):
            overlap = np.minimum(stops, end) - np.maximum(starts, start)
            if overlap.max(initial=0) > 0:
                own = overlap.argmax()
                self.label[segment] = self.movement_label[own]
                self.held_out[segment] = self.movement_held_out[own]
                if overlap[own] > most[own]:
                    self.finder[own], most[own] = segment, overlap[own]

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
