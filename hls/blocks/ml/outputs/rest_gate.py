"""The stage `rest_gate`."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

from hls.blocks.ml.outputs.base import OutputStage, best_of, lower_bound, rest_class
from hls.lang.beats import Beats
from hls.lang.kernel import Kernel
from hls.lang.numbers import Int
from hls.lang.payload import REST, Payload
from hls.support.errors import HlsError

WEIGHT = Int[7]


class RestGate(OutputStage):
    """Replaces the prediction rest by the best movement, where a second test says that the hand moves."""

    predicts_every_beat = False

    method: Literal["binary", "threshold"] = "binary"
    rest: str = REST
    deviations: Annotated[float, Interval(ge=-16, le=16)] = 1.0

    def connect(self, source: Payload) -> Payload:
        output = super().connect(source)
        self._rest = rest_class(source, self.name, self.rest)
        self._movements = [label for label in range(self.classes) if label != self._rest]
        self._is_told = self.method == "binary" and "moving" in source
        return output

    def learn(self, training: Beats) -> None:
        self.threshold, self.weights = 0, list[int]()
        scores, rests = training["scores"], training.label == self._rest
        if rests.all() or not rests.any():
            raise HlsError(f"it needs training rows both of '{self.rest}' and of a movement")
        if self.method == "threshold":
            self.threshold = lower_bound(self._lead(scores[rests]), self.deviations)
        elif not self._is_told:
            self.weights, self.threshold = _linear_rule(scores, rests)

    def _lead(self, scores: np.ndarray) -> Any:
        """How much speaks for rest. Below the threshold, the hand moves."""
        if self.weights:
            return scores @ np.array(self.weights)
        return scores[:, self._rest] - scores[:, self._movements].max(axis=1)

    def revised(self, beats: Beats) -> dict[str, np.ndarray]:
        predicted, scores = beats["predicted"], beats["scores"]
        moving = beats["moving"] > 0 if self._is_told else self._lead(scores) < self.threshold
        movement = np.array(self._movements)[scores[:, self._movements].argmax(axis=1)]
        return {"predicted": np.where(moving & (predicted == self._rest), movement, predicted)}

    def kernel_for(self, source: Payload) -> Kernel:
        rest, movements, weights, threshold = self._rest, self._movements, self.weights, self.threshold

        def lead(scores: Sequence[int]) -> int:
            if weights:
                return sum(weights[label] * scores[label] for label in range(len(weights)))
            return scores[rest] - max([scores[label] for label in movements])

        def gate(predicted: int, scores: list[int], moving: int) -> int:
            """Rules out rest while the hand moves."""
            return best_of(scores, movements) if moving > 0 and predicted == rest else predicted

        def gate_by_scores(predicted: int, scores: list[int]) -> int:
            """Rules out rest where too little speaks for it."""
            return gate(predicted, scores, int(lead(scores) < threshold))

        return self.kernel_of(gate if self._is_told else gate_by_scores)

    def facts(self) -> dict[str, Any]:
        if self._is_told:
            return {"rule": "the classifier's field 'moving'", **super().facts()}
        rule = "a weighted sum of the scores" if self.weights else "the lead of rest over its nearest rival"
        return {"rule": rule, "threshold": self.threshold, **super().facts()}


def _linear_rule(scores: np.ndarray, rests: np.ndarray) -> tuple[list[int], int]:
    """Logistic regression, as whole weights and the least weighted sum that means rest."""
    from sklearn.linear_model import LogisticRegression

    mean, spread = scores.mean(axis=0), np.sqrt(scores.var(axis=0).mean()) or 1.0
    rule = LogisticRegression(max_iter=1000).fit((scores - mean) / spread, rests)
    scale = WEIGHT.hi / (abs(rule.coef_[0]).max() or 1.0)
    weights = np.rint(rule.coef_[0] * scale).astype(np.int64)
    return weights.tolist(), int(np.ceil(weights @ mean - rule.intercept_[0] * scale * spread))
