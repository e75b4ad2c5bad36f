"""What the output stages share. A prediction of `classes`, one past the last class, names none."""

import abc
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from hls.blocks.common.sideband import Sideband
from hls.blocks.ml.classifier import labelled_rows
from hls.compiler.kernel_stage import KernelStage
from hls.lang.beats import Beats
from hls.lang.kernel import Kernel
from hls.lang.numbers import Int, Range
from hls.lang.payload import FieldType, Payload
from hls.support.errors import HlsError

SCORE_BITS = 48  # leaves the models room to add in int64


def check_predictions(source: Payload) -> None:
    """Refuses an input that is not a classifier's."""
    classes = len(source.classes)
    has_both = "predicted" in source and "scores" in source
    if not has_both or classes < 2 or source["predicted"].lanes or source["scores"].lanes != classes:
        message = (
            f"it needs 'predicted', and 'scores' for each of two or more classes, but its input has {source}"
        )
        raise HlsError(message, hint="Put it after a classifier.")
    scores = source["scores"]
    if source["predicted"].range.signed or scores.fraction is not None or scores.range not in Int[SCORE_BITS]:
        raise HlsError(
            f"it needs an unsigned class and integer scores within Int[{SCORE_BITS}], not {source}"
        )


def rest_class(source: Payload, stage: str, name: str) -> int:
    """The number of the class `name`, which must exist."""
    if name not in source.classes:
        raise HlsError(
            f"it needs a rest class, and the data has none called '{name}'",
            hint=f"Use data with rest, or name its class with {stage}.rest. "
            f"The classes are: {', '.join(source.classes)}.",
        )
    return source.classes.index(name)


def lower_bound(values: np.ndarray, deviations: float) -> int:
    """The least integer that is no more than `deviations` standard deviations below the mean."""
    return int(np.ceil(values.mean() - deviations * values.std()))


def best_of(scores: Sequence[int], labels: Sequence[int]) -> int:
    """For kernels: the first of `labels` with the largest score. A label is kept in its score's low bits."""
    bits = max(labels).bit_length()
    mask = (1 << bits) - 1
    winner = max([(scores[label] << bits) | (mask - label) for label in labels])
    return min(mask - (winner & mask), max(labels))


class OutputStage(KernelStage, abc.ABC):
    """Its circuit is a kernel with the constants that `learn` finds. Its model is NumPy, for speed."""

    sees_last = True
    predicts_every_beat: ClassVar[bool] = True  # also those that were discarded before it

    @abc.abstractmethod
    def learn(self, training: Beats) -> None:
        """Finds the kernel's constants from the labelled training rows."""

    @abc.abstractmethod
    def revised(self, beats: Beats) -> dict[str, np.ndarray]:
        """The fields of `result_types`."""

    def result_types(self, source: Payload) -> dict[str, FieldType]:
        return {"predicted": source["predicted"].range | Range.below(len(source.classes))}

    def result_names(self, names: list[str]) -> list[str]:
        return list(self.result_types(self.source))

    def passed_fields(self, source: Payload) -> list[str]:
        replaced = [*self.result_types(source), *["kept"] * self.predicts_every_beat]
        return ["scores", *Sideband(source, but=replaced).names]

    def connect(self, source: Payload) -> Payload:
        check_predictions(source)
        self.classes = len(source.classes)
        passed = {name: source[name].type for name in self.passed_fields(source)}
        return source.carrying(**self.result_types(source), **passed)

    def fit(self, training: Beats) -> None:
        examples = labelled_rows(training)
        if not len(examples):
            raise HlsError("it is fitted on the predictions for labelled training rows, and none reach it")
        self.learn(examples)
        self.reschedule()

    def kernel_of(self, function: Any) -> Kernel:
        """Its arguments have the types of the input's fields."""
        return Kernel(function, None, {field.name: field.type for field in self.source} | {"last": bool})

    def model(self, beats: Beats) -> Beats:
        passed = {name: beats[name] for name in self.passed_fields(self.source)}
        return beats.carrying(**self.revised(beats), **passed)
