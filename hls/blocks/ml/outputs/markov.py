"""The stage `markov`: Viterbi's recursion, which predicts at once and never traces back.

Each class has the merit of the best path that ends in it: its scores, less the costs of its transitions.
"""

from typing import Annotated, Any

import numpy as np
from annotated_types import Interval

from hls.blocks.ml.outputs.base import OutputStage, best_of, rest_class
from hls.lang.beats import Beats
from hls.lang.kernel import Kernel
from hls.lang.numbers import Array, Range
from hls.lang.payload import REST, Payload
from hls.lang.values import State

LEAST_SCORE_BITS = 10  # coarser scores, such as votes, are shifted up so that a cost can be a fraction of one


class Markov(OutputStage):
    """A causal Markov decoder with a fitted transition table. Movements change only through rest."""

    rest: str = REST
    inertia: Annotated[float, Interval(ge=0, le=100)] = 1.0  # multiplies every cost

    def connect(self, source: Payload) -> Payload:
        output = super().connect(source)
        self._rest = rest_class(source, self.name, self.rest)
        self._shift = max(0, LEAST_SCORE_BITS - source["scores"].range.bits)
        return output

    def learn(self, training: Beats) -> None:
        chances = _transitions(training, self.classes, self._rest)
        unit = self.inertia * _temperature(training["scores"] << self._shift, training.label)
        tables = np.diag(chances), chances[self._rest], chances[:, self._rest]
        # The costs of staying in each class, of entering it from rest, and of leaving it for rest.
        self.stay, self.enter, self.leave = ([round(-unit * np.log(p)) for p in table] for table in tables)
        # A path this far behind the best one is as good as lost, so merits stop falling there.
        self._floor = -2 * (max(self.enter) + max(self.leave)) - 1

    def revised(self, beats: Beats) -> dict[str, np.ndarray]:
        rest, (stay, enter, leave) = self._rest, map(np.array, (self.stay, self.enter, self.leave))
        scores, predicted = beats["scores"] << self._shift, np.empty(len(beats), dtype=np.int64)
        for recording in beats.packets():
            merits, named = np.zeros(self.classes, dtype=np.int64), rest
            for row in range(recording.start, recording.stop):
                reached = np.maximum(merits - stay, merits[rest] - enter)
                reached[rest] = (merits - leave).max()
                reached += scores[row]
                best = int(reached.argmax())
                merits = np.maximum(reached - reached[best], self._floor)
                named = predicted[row] = best if named in (rest, best) else rest
        return {"predicted": predicted}

    def kernel_for(self, source: Payload) -> Kernel:
        rest, shift, floor, labels = self._rest, self._shift, self._floor, range(self.classes)
        stay, enter, leave = self.stay, self.enter, self.leave
        merits = State(Array[Range(floor, 0), self.classes])
        previous = State(Range.below(self.classes), init=rest)

        def markov(scores: list[int], last: bool) -> int:
            """Names the class in which the best path ends, with rest between any two movements."""
            reached = [max(merits[c] - stay[c], merits[rest] - enter[c]) for c in labels]
            reached[rest] = max([merits[c] - leave[c] for c in labels])
            reached = [reached[c] + (scores[c] << shift) for c in labels]
            best, top = best_of(reached, labels), max(reached)
            for c in labels:
                merits[c] = 0 if last else min(0, max(reached[c] - top, floor))
            named = best if previous.value in (rest, best) else rest
            previous.value = rest if last else named
            return named

        return self.kernel_of(markov)

    def facts(self) -> dict[str, Any]:
        costs = {"stay_costs": self.stay, "enter_costs": self.enter, "leave_costs": self.leave}
        return costs | super().facts()


def _transitions(training: Beats, classes: int, rest: int) -> Any:
    """The chance of each column's class after each row's. Every allowed step is counted once more."""
    allowed = np.eye(classes, dtype=bool)
    allowed[rest] = allowed[:, rest] = True
    counts, within = np.ones((classes, classes)), ~training.last[:-1]
    np.add.at(counts, (training.label[:-1][within], training.label[1:][within]), 1)
    counts *= allowed
    return counts / counts.sum(axis=1, keepdims=True)


def _temperature(scores: np.ndarray, labels: np.ndarray) -> float:
    """The difference in score that makes a class e times as likely, by maximum likelihood."""
    from scipy.optimize import minimize_scalar
    from scipy.special import logsumexp

    spread = float(scores.std(axis=1).mean()) or 1.0
    z = (scores - scores.mean(axis=1, keepdims=True)) / spread
    # As in Platt's scaling, the labels are a little in doubt, or a faultless training would give 0.
    target = z[np.arange(len(z)), labels].sum() / (len(z) + 2)

    def loss(log_temperature: float) -> float:
        sharpness = np.exp(-log_temperature)
        return float(logsumexp(z * sharpness, axis=1).mean() - target * sharpness)

    return spread * float(np.exp(minimize_scalar(loss, bounds=(-5, 2), method="bounded").x))
