"""The circuit of a dense layer.

Inputs arrive one at a time, and are kept in a RAM. A pass shows each of them to a row of multipliers, one
for each neuron of the pass. The first pass follows the inputs as they arrive, so layers overlap.
"""

from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.arith.dot_product import dot_range
from hls.blocks.common.delay import delay
from hls.blocks.common.words import range_of
from hls.blocks.ml.neural.dense import Dense
from hls.blocks.ml.neural.weights import DRAW, Fetch, drawn_weights, stored_weights
from hls.lang.numbers import Range
from hls.lang.signals import Ram, signal, signals


class Serial:
    """A vector, one element in each clock in which `valid` is set. Nothing can hold it back."""

    def __init__(self, values: Range) -> None:
        self.valid, self.value = signal(), signal(values)


@block
def _replay(clk: Any, rst: Any, inp: Serial, fetch: Fetch, x: Any, layer: Dense) -> Any:
    """Goes through the inputs once for each pass. `x` comes with its weights."""
    inputs, last_address = layer.inputs, range_of(fetch.address).hi
    kept, word = Ram(layer.source, inputs), signal(layer.source)
    place, index, is_full = signal(Range.below(inputs)), signal(Range.below(inputs)), signal()

    @always_comb
    def ask() -> None:
        fetch.valid.next = is_full or index != place
        fetch.opens_pass.next = index == 0
        fetch.closes_pass.next = index == inputs - 1
        fetch.closes_vector.next = fetch.address == last_address

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        fetch.arrived.next = fetch.valid
        if inp.valid:
            place.next = place + 1 if place < inputs - 1 else 0
            is_full.next = place == inputs - 1
        if fetch.valid:
            index.next = index + 1 if index < inputs - 1 else 0
            fetch.address.next = fetch.address + 1 if fetch.address < last_address else 0
            if fetch.closes_vector:
                is_full.next = False

    @always(clk.posedge)
    def keep() -> None:
        if inp.valid:
            kept[place].next = inp.value
        if fetch.valid:
            word.next = kept[index]
        if fetch.arrived:
            x.next = word

    return ask, count, keep


@block
def _accumulate(
    clk: Any, rst: Any, fetch: Fetch, x: Any, weights: list[Any], sums: list[Any], done: Any
) -> Any:
    """`sums` are complete while `done` is high, for one clock."""
    lanes = len(sums)
    products = signals(range_of(x) * range_of(weights[0]), lanes)
    multiplying, adding, opens, closes = signal(), signal(), signal(), signal()
    flags = delay(clk, fetch.opens_pass, opens, 3), delay(clk, fetch.closes_pass, closes, 3)

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        multiplying.next = fetch.arrived
        adding.next = multiplying
        done.next = adding and closes

    @always(clk.posedge)
    def accumulate() -> None:
        if multiplying:
            for i in range(lanes):
                products[i].next = x * weights[i]
        if adding:
            for i in range(lanes):
                sums[i].next = products[i] + (0 if opens else sums[i])

    return flags, follow, accumulate


@block
def _drain(clk: Any, rst: Any, sums: list[Any], done: Any, out: Serial, layer: Dense) -> Any:
    """Takes a pass's sums out one by one, adds the bias, and scales them."""
    lanes, last, shift, lowest, highest = (
        len(sums),
        layer.neurons - 1,
        layer.shift,
        layer.clip.lo,
        layer.clip.hi,
    )
    biases = Ram(Range(layer.bias.min(), layer.bias.max()), layer.neurons, layer.bias.tolist())
    queue, total, bias = signals(range_of(sums[0]), lanes), signal(range_of(sums[0])), signal(biases.values)
    widest = range_of(total) + biases.values
    scaled = signal(Range(widest.lo >> shift, widest.hi >> shift))
    left, neuron = signal(Range(0, lanes)), signal(Range(0, last))
    adding, clipping = signal(), signal()

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        adding.next = left > 0
        clipping.next = adding
        out.valid.next = clipping
        if left > 0:
            # The last pass may have lanes to spare.
            left.next = left - 1 if neuron < last else 0
            neuron.next = neuron + 1 if neuron < last else 0
        if done:
            left.next = lanes

    @always(clk.posedge)
    def drain() -> None:
        if done:
            for i in range(lanes):
                queue[i].next = sums[i]
        elif left > 0:
            for i in range(lanes - 1):
                queue[i].next = queue[i + 1]
        if left > 0:
            total.next = queue[0]
            bias.next = biases[neuron]
        if adding:
            scaled.next = (total + bias) >> shift
        if clipping:
            out.value.next = min(max(scaled, lowest), highest)

    return follow, drain


@block
def _look_up(clk: Any, rst: Any, index: Serial, out: Serial, entries: list[int]) -> Any:
    table, lowest = Ram(range_of(out.value), len(entries), entries), range_of(index.value).lo

    @always(clk.posedge)
    def look_up() -> None:
        if index.valid:
            out.value.next = table[index.value - lowest]

    return look_up, delay(clk, index.valid, out.valid, 1, rst=rst)


@block
def dense(clk: Any, rst: Any, inp: Serial, out: Serial, layer: Dense, multipliers: int) -> Any:
    """The next vector may begin once the last neuron of this one has left."""
    lanes = layer.lanes(multipliers)
    fetch = Fetch(layer.passes(multipliers) * layer.inputs)
    weight = layer.weight if layer.seed is None else DRAW
    x, weights, done = signal(layer.source), signals(weight, lanes), signal()
    sums = signals(dot_range(layer.source, weight, layer.inputs), lanes)
    scaled = out if layer.table is None else Serial(layer.clip)
    return [
        _replay(clk, rst, inp, fetch, x, layer),
        stored_weights(clk, fetch, weights, layer)
        if layer.seed is None
        else drawn_weights(clk, rst, fetch, weights, layer.seed),
        _accumulate(clk, rst, fetch, x, weights, sums, done),
        _drain(clk, rst, sums, done, scaled, layer),
        [] if layer.table is None else _look_up(clk, rst, scaled, out, layer.table.tolist()),
    ]
