"""A trained model: one linear SVM for each pair of classes, as arrays and as memory words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hls.blocks.common.words import packed
from hls.lang.numbers import Int, Range, UInt

MAX_WEIGHT_BITS = 32


@dataclass(frozen=True)
class LinearSvms:
    """In the order of `pair_classes`."""

    weights: np.ndarray  # (pairs, features)
    biases: np.ndarray  # (pairs,)

    def decide(self, x: np.ndarray) -> np.ndarray:
        """(rows, pairs): whether each SVM speaks for its first class."""
        # Doubles are quicker, and exact here: no sum of 1,024 products of 8 by 33 bits reaches 2**53.
        return (x.astype(float) @ self.weights.T.astype(float)).astype(np.int64) + self.biases >= 0


@dataclass
class Layout:
    """One SVM in a word: its weights from the lowest bit up, then its bias, all in two's complement."""

    features: int
    weight_bits: int
    bias_bits: int

    def __post_init__(self) -> None:
        self.bias_offset = self.features * self.weight_bits
        self.word = UInt[self.bias_offset + self.bias_bits]
        self.bytes = (self.word.bits + 7) // 8

    @staticmethod
    def holding(svms: LinearSvms) -> "Layout":
        """The narrowest layout for these SVMs."""

        def bits(values: np.ndarray) -> int:
            return Range(int(values.min(initial=-2)), int(values.max(initial=1))).bits

        return Layout(svms.weights.shape[1], bits(svms.weights), bits(svms.biases))

    def encode(self, svms: LinearSvms) -> list[int]:
        return [
            packed(weights, Int[self.weight_bits]) | packed([bias], Int[self.bias_bits]) << self.bias_offset
            for weights, bias in zip(svms.weights, svms.biases, strict=True)
        ]

    def decode(self, words: Sequence[int]) -> LinearSvms:
        weight, bias = Int[self.weight_bits], Int[self.bias_bits]
        weights = [[weight.wrap(word >> i * weight.bits) for i in range(self.features)] for word in words]
        biases = [bias.wrap(word >> self.bias_offset) for word in words]
        return LinearSvms(np.array(weights), np.array(biases))
