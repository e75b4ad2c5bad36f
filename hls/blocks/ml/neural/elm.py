"""The stage `elm`."""

import copy
import math
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval

from hls.blocks.ml.classifier import training_examples
from hls.blocks.ml.neural.classifier import Multipliers, _NeuralClassifier
from hls.blocks.ml.neural.dense import LINEAR, finest_step, quantise
from hls.blocks.ml.neural.least_squares import output_weights
from hls.blocks.ml.neural.network import Layer, Network
from hls.blocks.ml.neural.weights import DRAW, draws
from hls.lang.beats import Beats
from hls.lang.payload import REST, Payload
from hls.support.errors import HlsError

SCORE_REACH = 4.0  # the targets are -1 and 1


class Elm(_NeuralClassifier):
    """An extreme learning machine: random hidden weights, and output weights by least squares."""

    neurons: Annotated[int, Interval(ge=1, le=8192)] = 1200
    training: Literal["ridge", "pseudo_inverse"] = "ridge"
    c: Annotated[float, Interval(ge=1e-6, le=1e6)] = 1.6  # the ridge is 1 / c
    spread: Annotated[float, Interval(ge=0.01, le=100)] = 1.0  # the deviation of a hidden neuron's sum
    hidden_weights: Literal["generator", "memory"] = "generator"
    rest_output: bool = False  # adds the field `moving`
    multipliers: Multipliers = 32

    def connect(self, source: Payload) -> Payload:
        output = self._output_for(source, source.classes)
        if not self.rest_output:
            return output
        if REST not in source.classes:
            raise HlsError(
                f"rest_output needs a class called '{REST}', but the data has {list(source.classes)}",
                hint="Name it in the manifest's labels, and do not set signal.rest to drop.",
            )
        return output.replace(moving=LINEAR)

    def _hidden(self, x: np.ndarray) -> tuple[Layer, float]:
        """The hidden layer, and what one step of its weights stands for.

        Weights and biases lie in -1..1. They act on features that lose their mean and share one gain.
        """
        drawn = draws(self.seed, x.shape[1] + 1, self.neurons)
        step = self.spread / math.sqrt((x.var(axis=0).sum() or 1) / 3) / DRAW.magnitude
        weights = drawn[:-1] * step
        return Layer(weights, drawn[-1] / DRAW.magnitude - x.mean(axis=0) @ weights, "logistic"), step

    @property
    def _c(self) -> float | None:
        return self.c if self.training == "ridge" else None

    def fit(self, training: Beats) -> None:
        examples = training_examples(training, self.output.classes)
        x, rest = examples["x"], self.source.classes.index(REST) if self.rest_output else None
        layer, step = self._hidden(x)
        hidden = quantise(layer, self.source["x"].range, 1.0, step)
        # Fitted to the hidden values that the circuit has, so their rounding is allowed for.
        weights = output_weights(hidden, hidden.unit, x, examples.label, self._c, rest)
        final = Layer(weights, np.zeros(weights.shape[1]))
        self._layers = [
            replace(hidden, seed=self.seed if self.hidden_weights == "generator" else None),
            quantise(final, hidden.result, hidden.unit, finest_step(final, self.weight_bits), SCORE_REACH),
        ]

    def transform(self, training: Beats) -> Beats:
        """Each half of every class is predicted by a machine fitted on the other half.

        On rows that it was fitted on, an ELM is surer than it will be of a new repetition.
        """
        output, is_late = self.model(training), np.zeros(len(training), dtype=bool)
        for label in range(len(self.output.classes)):
            rows = np.flatnonzero(training.label == label)
            if len(rows) < 2:
                return output
            is_late[rows[len(rows) // 2 :]] = True
        for half in (is_late, ~is_late):
            twin = copy.copy(self)
            twin.fit(training.take(~half))
            theirs, scale = twin.model(training.take(half)), twin.layers[-1].unit / self.layers[-1].unit
            output["predicted"][half] = theirs["predicted"]
            for name in {"scores", "moving"} & set(theirs.fields):
                output[name][half] = np.rint(theirs[name] * scale).clip(LINEAR.lo, LINEAR.hi)
        return output

    def in_floating_point(self, training: Beats) -> Network:
        """The same machine, fitted and run with no rounding, to compare with."""
        examples = training_examples(training, self.output.classes)
        hidden, _ = self._hidden(examples["x"])
        weights = output_weights(hidden, 1.0, examples["x"], examples.label, self._c)
        return Network([hidden, Layer(weights, np.zeros(weights.shape[1]))], self.output.classes)
