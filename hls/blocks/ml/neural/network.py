"""Networks in floating point, as they are trained, imported and stored."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

Activation = Literal["logistic", "tanh", "relu", "identity"]
ACTIVATIONS: dict[Activation, Callable[[np.ndarray], np.ndarray]] = {
    "logistic": lambda z: 0.5 + 0.5 * np.tanh(z / 2),
    "tanh": np.tanh,
    "relu": lambda z: np.maximum(z, 0),
    "identity": lambda z: z,
}
BLOCK_ROWS = 1024


def row_blocks(rows: int) -> Iterator[slice]:
    """A whole recording's hidden values would not fit in memory. No rows give one empty block."""
    return (slice(start, start + BLOCK_ROWS) for start in range(0, max(rows, 1), BLOCK_ROWS))


def through(layers: Sequence[Callable[[np.ndarray], np.ndarray]], x: np.ndarray) -> np.ndarray:
    """What the layers make of each row of `x`, computed block by block."""
    results = []
    for rows in row_blocks(len(x)):
        values = x[rows]
        for layer in layers:
            values = layer(values)
        results.append(values)
    return np.concatenate(results)


@dataclass(frozen=True)
class Layer:
    """y = activation(x · weights + bias)."""

    weights: np.ndarray  # (inputs, neurons)
    bias: np.ndarray
    activation: Activation = "identity"

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return ACTIVATIONS[self.activation](x @ self.weights + self.bias)

    def on_integers(self, zero: np.ndarray, step: np.ndarray) -> "Layer":
        """The same layer for inputs in which the integer n stands for `zero + n * step`."""
        return replace(self, weights=self.weights * step[:, None], bias=self.bias + zero @ self.weights)


@dataclass(frozen=True)
class Network:
    """It takes the integers that the stage receives. The last layer has a neuron for each class."""

    layers: Sequence[Layer]
    classes: tuple[str, ...]

    @property
    def features(self) -> int:
        return len(self.layers[0].weights)

    def predict(self, x: np.ndarray) -> np.ndarray:
        return np.asarray(through(self.layers, x).argmax(axis=1))

    def in_order(self, classes: tuple[str, ...]) -> "Network":
        *hidden, final = self.layers
        order = [self.classes.index(name) for name in classes]
        return Network([*hidden, Layer(final.weights[:, order], final.bias[order])], classes)
