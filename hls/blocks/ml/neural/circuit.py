"""Dense layers in a row, between two streams. One vector is under way at a time."""

from collections.abc import Sequence
from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.tags import tag_of
from hls.blocks.common.words import range_of
from hls.blocks.ml.neural.dense import Dense
from hls.blocks.ml.neural.dense_circuit import Serial, dense
from hls.lang.numbers import Range
from hls.lang.signals import signal, signals
from hls.lang.stream import Stream


@block
def _take(clk: Any, rst: Any, inp: Stream, out: Stream, features: Serial) -> Any:
    count, tag, tag_out = len(inp.x), tag_of(inp), tag_of(out)
    queue, left, busy = signals(range_of(features.value), count), signal(Range(0, count)), signal()

    @always_comb
    def offer() -> None:
        inp.ready.next = not busy
        features.valid.next = left > 0
        features.value.next = queue[0]

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        if inp.valid and not busy:
            busy.next = True
            left.next = count
        elif left > 0:
            left.next = left - 1
        if out.valid and out.ready:
            busy.next = False

    @always(clk.posedge)
    def take() -> None:
        if inp.valid and not busy:
            out.last.next = inp.last
            tag_out.next = tag
            for i in range(count):
                queue[i].next = inp.x[i]
        elif left > 0:
            for i in range(count - 1):
                queue[i].next = queue[i + 1]

    return offer, follow, take


@block
def _rank(clk: Any, rst: Any, results: Serial, out: Stream) -> Any:
    """Shifts the results into their fields, and finds the first of the highest scores."""
    classes = len(out.scores)
    fields = [*out.scores, out.moving] if "moving" in out.payload else out.scores
    last = len(fields) - 1
    neuron, best = signal(Range(0, last)), signal(range_of(results.value))

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        if out.ready:
            out.valid.next = False
        if results.valid:
            neuron.next = neuron + 1 if neuron < last else 0
            out.valid.next = neuron == last

    @always(clk.posedge)
    def rank() -> None:
        if results.valid:
            for i in range(last):
                fields[i].next = fields[i + 1]
            fields[last].next = results.value
            if neuron < classes and (neuron == 0 or results.value > best):
                best.next = results.value
                out.predicted.next = neuron

    return follow, rank


@block
def network(clk: Any, rst: Any, inp: Stream, out: Stream, layers: Sequence[Dense], multipliers: int) -> Any:
    links = [Serial(layers[0].source), *(Serial(layer.result) for layer in layers)]
    return (
        _take(clk, rst, inp, out, links[0]),
        [dense(clk, rst, links[i], links[i + 1], layer, multipliers) for i, layer in enumerate(layers)],
        _rank(clk, rst, links[-1], out),
    )
