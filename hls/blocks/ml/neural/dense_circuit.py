"""The circuit of a dense layer.

Inputs arrive one at a time, and are kept in a RAM. A pass shows each of them to a row of multipliers, one
for each neuron of the pass. The first pass follows the inputs as they arrive, so layers overlap.
"""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.arith.dot_product import dot_range
from hls.blocks.common.counter import counter
from hls.blocks.common.delay import delay, shift_register
from hls.blocks.common.words import range_of
from hls.blocks.ml.neural.dense import Dense
from hls.blocks.ml.neural.weights import DRAW, Fetch, drawn_weights, stored_weights
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Inputs, Out, Outputs, Reset
from hls.lang.signals import Ram, signal, signals


class Serial:
    """A vector, one element in each clock in which `valid` is set. Nothing can hold it back."""

    def __init__(self, values: Range) -> None:
        self.valid, self.value = signal(), signal(values)


@block
def serialiser(
    clk: Clock, rst: Reset, load: In, lanes: Inputs, out: Serial, stop: In | bool = False
) -> Circuit:
    """Takes `lanes` with `load`, and gives one in each clock from the next on. `stop` drops the rest."""
    count = len(lanes)
    queue, left = [out.value, *signals(range_of(out.value), count - 1)], signal(Range(0, count))

    @always_comb
    def offer() -> None:
        out.valid.next = left != 0

    @always_seq(clk.posedge, reset=rst)
    def count_down() -> None:
        if load:
            left.next = count
        elif out.valid:
            left.next = 0 if stop else left - 1

    @always(clk.posedge)
    def shift() -> None:
        if load:
            for i in range(count):
                queue[i].next = lanes[i]
        elif out.valid:
            for i in range(count - 1):
                queue[i].next = queue[i + 1]

    return offer, count_down, shift


@block
def _replay(clk: Clock, rst: Reset, inp: Serial, fetch: Fetch, x: Out, layer: Dense) -> Circuit:
    """Goes through the inputs once for each pass. `x` comes with its weights, two clocks after `fetch`."""
    kept, word = Ram(layer.source, layer.inputs), signal(layer.source)
    stored, index = signals(Range.below(layer.inputs), 2)
    fills, is_full = signal(), signal()

    @always_comb
    def ask() -> None:
        fetch.valid.next = is_full or index != stored
        fetch.opens_pass.next = index == 0

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        fetch.arrived.next = fetch.valid
        if inp.valid:
            is_full.next = fills
        if fetch.valid and fetch.closes_vector:
            is_full.next = False

    @always(clk.posedge)
    def keep() -> None:
        if inp.valid:
            kept[stored].next = inp.value
        if fetch.valid:
            word.next = kept[index]
        if fetch.arrived:
            x.next = word

    return (
        (ask, follow, keep),
        counter(clk, rst, inp.valid, stored, fills),
        counter(clk, rst, fetch.valid, index, fetch.closes_pass),
        counter(clk, rst, fetch.valid, fetch.address, fetch.closes_vector),
    )


@block
def _accumulate(
    clk: Clock, rst: Reset, fetch: Fetch, x: In, weights: Inputs, sums: Outputs, done: Out
) -> Circuit:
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
def _drain(clk: Clock, rst: Reset, sums: Inputs, done: In, out: Serial, layer: Dense) -> Circuit:
    """Takes a pass's sums out one by one, adds the bias, and scales them. The first takes 4 clocks."""
    shift, lowest, highest = layer.shift, layer.clip.lo, layer.clip.hi
    biases = Ram(Range(layer.bias.min(), layer.bias.max()), layer.neurons, layer.bias.tolist())
    queued, total, bias = Serial(range_of(sums[0])), signal(range_of(sums[0])), signal(biases.values)
    widest = range_of(total) + biases.values
    scaled = signal(Range(widest.lo >> shift, widest.hi >> shift))
    neuron, is_last = signal(Range.below(layer.neurons)), signal()
    adding, clipping = signal(), signal()
    follow = shift_register(clk, queued.valid, [out.valid, clipping, adding], rst=rst)

    @always(clk.posedge)
    def scale() -> None:
        if queued.valid:
            total.next = queued.value
            bias.next = biases[neuron]
        if adding:
            scaled.next = (total + bias) >> shift
        if clipping:
            out.value.next = min(max(scaled, lowest), highest)

    counting = counter(clk, rst, queued.valid, neuron, is_last)
    # The last pass may have lanes to spare.
    return serialiser(clk, rst, done, sums, queued, stop=is_last), counting, follow, scale


@block
def _look_up(clk: Clock, rst: Reset, index: Serial, out: Serial, entries: list[int]) -> Circuit:
    """The activation, in one clock."""
    table, lowest = Ram(range_of(out.value), len(entries), entries), range_of(index.value).lo

    @always(clk.posedge)
    def look_up() -> None:
        if index.valid:
            out.value.next = table[index.value - lowest]

    return look_up, delay(clk, index.valid, out.valid, 1, rst=rst)


@block
def dense(clk: Clock, rst: Reset, inp: Serial, out: Serial, layer: Dense, multipliers: int) -> Circuit:
    """A pass takes a clock for each input. Its first neuron leaves 8 clocks after the last, or 9 by table.

    The next vector may begin once the last neuron of this one has left.
    """
    lanes = layer.lanes(multipliers)
    fetch = Fetch(layer.passes(multipliers) * layer.inputs)
    weight = layer.weight if layer.seed is None else DRAW
    x, weights, done = signal(layer.source), signals(weight, lanes), signal()
    sums = signals(dot_range(layer.source, weight, layer.inputs), lanes)
    scaled = out if layer.table is None else Serial(layer.clip)
    weight_source = stored_weights if layer.seed is None else drawn_weights
    return [
        _replay(clk, rst, inp, fetch, x, layer),
        weight_source(clk, rst, fetch, weights, layer),
        _accumulate(clk, rst, fetch, x, weights, sums, done),
        _drain(clk, rst, sums, done, scaled, layer),
        [] if layer.table is None else _look_up(clk, rst, scaled, out, layer.table.tolist()),
    ]
