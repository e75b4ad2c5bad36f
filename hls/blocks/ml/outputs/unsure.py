"""The stages `discard`, `hold` and `vote`: three things to do with an unsure prediction."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

from hls.blocks.dsp.recordings import positions
from hls.blocks.ml.outputs.base import OutputStage, best_of, lower_bound
from hls.lang.beats import Beats
from hls.lang.kernel import Kernel
from hls.lang.numbers import Array, Range
from hls.lang.payload import FieldType, Payload
from hls.lang.values import State
from hls.support.errors import HlsError


class _Unsure(OutputStage):
    """A prediction is sure if it names a class, and the confidence in it reaches the threshold."""

    confidence: Literal["margin", "score"] = "margin"  # its lead over the best other class, or its score
    deviations: Annotated[float, Interval(ge=-16, le=16)] = 1.0

    def _confidence(self, beats: Beats) -> Any:
        scores, named = beats["scores"], np.minimum(beats["predicted"], self.classes - 1)
        own = scores[np.arange(len(beats)), named]
        if self.confidence == "score":
            return own
        others = np.where(named[:, None] == np.arange(self.classes), self.source["scores"].range.lo, scores)
        return own - others.max(axis=1)

    def learn(self, training: Beats) -> None:
        named = training.take(training["predicted"] < self.classes)
        if not len(named):
            raise HlsError("no training row is given a class, so there is no confidence to fit on")
        self.threshold = lower_bound(self._confidence(named), self.deviations)

    def sure(self, beats: Beats) -> Any:
        return (beats["predicted"] < self.classes) & (self._confidence(beats) >= self.threshold)

    def sure_in_kernel(self) -> Callable[[int, Sequence[int]], bool]:
        classes, threshold, lowest = self.classes, self.threshold, self.source["scores"].range.lo
        by_margin = self.confidence == "margin"

        def is_sure(predicted: int, scores: Sequence[int]) -> bool:
            confidence = scores[min(predicted, classes - 1)]
            if by_margin:
                confidence -= max([lowest if c == predicted else scores[c] for c in range(classes)])
            return predicted < classes and confidence >= threshold

        return is_sure

    def facts(self) -> dict[str, Any]:
        return {"threshold": self.threshold, **super().facts()}


class Discard(_Unsure):
    """Withdraws an unsure prediction: it names no class, and its field `kept` is 0."""

    def result_types(self, source: Payload) -> dict[str, FieldType]:
        return {"predicted": Range(0, len(source.classes)), "kept": bool}

    def revised(self, beats: Beats) -> dict[str, np.ndarray]:
        sure = self.sure(beats)
        return {"predicted": np.where(sure, beats["predicted"], self.classes), "kept": sure.astype(np.int64)}

    def kernel_for(self, source: Payload) -> Kernel:
        is_sure, none = self.sure_in_kernel(), self.classes

        def discard(predicted: int, scores: list[int]) -> tuple[int, bool]:
            """Withdraws an unsure prediction."""
            kept = is_sure(predicted, scores)
            return (min(predicted, none) if kept else none), kept

        return self.kernel_of(discard)


class Hold(_Unsure):
    """Replaces an unsure prediction by the last sure one of its recording, if there is one."""

    def revised(self, beats: Beats) -> dict[str, np.ndarray]:
        rows = np.arange(len(beats))
        latest = np.maximum.accumulate(np.where(self.sure(beats), rows, -1))
        return {"predicted": beats["predicted"][np.where(rows - latest <= positions(beats), latest, rows)]}

    def kernel_for(self, source: Payload) -> Kernel:
        is_sure = self.sure_in_kernel()
        held, holds = State(source["predicted"].range), State(bool)

        def hold(predicted: int, scores: list[int], last: bool) -> int:
            """Replaces an unsure prediction by the last sure one."""
            sure = is_sure(predicted, scores)
            if sure or not holds.value:
                held.value = predicted
            holds.value = (sure or holds.value) and not last
            return int(held.value)

        return self.kernel_of(hold)


class Vote(_Unsure):
    """Replaces an unsure prediction by the commonest of the last nine. Of equals, the newest wins."""

    length: Annotated[int, Interval(ge=2, le=32)] = 9
    always: bool = False  # sure predictions are replaced too

    def revised(self, beats: Beats) -> dict[str, np.ndarray]:
        predicted, rows, ages = beats["predicted"], np.arange(len(beats))[:, None], np.arange(self.length)
        recent = predicted[np.maximum(rows - ages, 0)]
        counts = (ages <= positions(beats)[:, None]) & (recent < self.classes)
        votes = sum((recent == recent[:, [age]]) & counts[:, [age]] for age in ages) * counts
        winner = recent[rows[:, 0], votes.argmax(axis=1)]
        return {"predicted": winner if self.always else np.where(self.sure(beats), predicted, winner)}

    def kernel_for(self, source: Payload) -> Kernel:
        is_sure, none, length, always = self.sure_in_kernel(), self.classes, self.length, self.always
        earlier = State(Array[Range(0, none), length - 1], init=none)

        def vote(predicted: int, scores: list[int], last: bool) -> int:
            """Replaces an unsure prediction by the commonest of the last few."""
            recent = [min(predicted, none), *earlier[:]]
            for age in range(length - 1):
                earlier[age] = none if last else recent[age]
            # Each class is counted in full at its newest place.
            votes = [recent[age:].count(recent[age]) if recent[age] < none else 0 for age in range(length)]
            winner = recent[best_of(votes, range(length))]
            stands = winner == none or (not always and is_sure(predicted, scores))
            return predicted if stands else min(winner, none - 1)

        return self.kernel_of(vote)
