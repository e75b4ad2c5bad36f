"""Where a layer's weights come from: a memory, or a seeded generator.

Each neuron draws from an xorshift sequence of its own, which starts at a multiple of `STRIDE`. So the
weights do not depend on how many neurons work side by side.
"""

from typing import Any

import numpy as np
from myhdl import always, always_seq, block

from hls.blocks.common.words import lane_at, packed, word_of
from hls.blocks.ml.neural.dense import Dense
from hls.blocks.ml.svm.smo.xorshift import STATE_BITS, STATE_MASK, model_random, next_random
from hls.lang.numbers import Int, Range, UInt
from hls.lang.ports import Circuit, Clock, Outputs, Reset
from hls.lang.signals import Ram, signal, signals

DRAW = Int[8]
STRIDE = 0x9E3779B9  # 2^32 over the golden ratio, whose multiples keep far apart
SEED_STRIDE = 0x6A09E667


def _start(seed: int) -> int:
    return (seed + 1) * SEED_STRIDE & STATE_MASK


def draws(seed: int, count: int, neurons: int) -> np.ndarray:
    """The first `count` numbers of each neuron, as (count, neurons)."""
    states: list[Any] = [(_start(seed) + STRIDE * np.arange(neurons, dtype=np.int64)) & STATE_MASK]
    while len(states) < count:
        states.append(model_random(states[-1]))
    return np.array(states).astype(np.uint32).view(np.int32).astype(np.int64) >> STATE_BITS - DRAW.bits


class Fetch:
    """While `valid`, it asks for the weights of one input. `arrived` is `valid` a clock later, and
    the weights stand a clock after that."""

    def __init__(self, words: int) -> None:
        self.valid, self.arrived = signal(), signal()
        self.opens_pass, self.closes_pass, self.closes_vector = signal(), signal(), signal()
        self.address = signal(Range.below(words))


@block
def stored_weights(clk: Clock, rst: Reset, fetch: Fetch, weights: Outputs, layer: Dense) -> Circuit:
    """Reads them from a memory. They stand two clocks after `fetch.valid`."""
    lanes, bits = len(weights), layer.weight.bits
    words = [
        packed(row, layer.weight)
        for first in range(0, layer.neurons, lanes)
        for row in layer.weights[:, first : first + lanes].tolist()
    ]
    memory = Ram(word_of(layer.weight, lanes), len(words), words)
    word = signal(memory.values)

    @always(clk.posedge)
    def read() -> None:
        if fetch.valid:
            word.next = memory[fetch.address]
        if fetch.arrived:
            for i in range(lanes):
                weights[i].next = lane_at(word, i * bits, bits, signed=True)

    return read


@block
def drawn_weights(clk: Clock, rst: Reset, fetch: Fetch, weights: Outputs, layer: Dense) -> Circuit:
    """Draws them from the layer's seed. They stand two clocks after `fetch.valid`."""
    lanes, start, lowest = len(weights), _start(layer.seed or 0), STATE_BITS - DRAW.bits
    offsets = tuple(i * STRIDE & STATE_MASK for i in range(lanes + 1))
    base, states = signal(UInt[STATE_BITS], start), signals(UInt[STATE_BITS], lanes)

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        if fetch.valid and fetch.closes_pass:
            base.next = start if fetch.closes_vector else (base + offsets[lanes]) & STATE_MASK

    @always(clk.posedge)
    def draw() -> None:
        if fetch.valid:
            if fetch.opens_pass:
                for i in range(lanes):
                    states[i].next = (base + offsets[i]) & STATE_MASK
            else:
                for i in range(lanes):
                    states[i].next = next_random(int(states[i]))
        if fetch.arrived:
            for i in range(lanes):
                weights[i].next = states[i][STATE_BITS:lowest].signed()

    return follow, draw
