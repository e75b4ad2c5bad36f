"""Dense layers in a row, between two streams. One vector is under way at a time."""

from collections.abc import Sequence

from myhdl import always, always_comb, block

from hls.blocks.common.counter import counter
from hls.blocks.common.delay import shift_register
from hls.blocks.common.serial import serial_handshake
from hls.blocks.common.sideband import Sideband
from hls.blocks.common.words import range_of
from hls.blocks.ml.neural.dense import Dense
from hls.blocks.ml.neural.dense_circuit import Serial, dense, serialiser
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal
from hls.lang.stream import Stream


@block
def _gather(clk: Clock, rst: Reset, results: Serial, out: Stream, done: Out) -> Circuit:
    """Shifts the results into their fields, and finds the first of the highest scores.

    `done` comes with the last result, and the fields stand a clock later.
    """
    classes = len(out.scores)
    fields = [*out.scores, out.moving] if "moving" in out.payload else out.scores
    neuron, is_last, best = signal(Range.below(len(fields))), signal(), signal(range_of(results.value))

    @always_comb
    def finish() -> None:
        done.next = results.valid and is_last

    @always(clk.posedge)
    def compare() -> None:
        if results.valid and neuron < classes and (neuron == 0 or results.value > best):
            best.next = results.value
            out.predicted.next = neuron

    counting = counter(clk, rst, results.valid, neuron, is_last)
    return counting, finish, compare, shift_register(clk, results.value, fields, results.valid)


@block
def network(
    clk: Clock, rst: Reset, inp: Stream, out: Stream, layers: Sequence[Dense], multipliers: int
) -> Circuit:
    """From `inp.x` to `out.scores` and `out.predicted`. The layers overlap in time."""
    links = [Serial(layers[0].source), *(Serial(layer.result) for layer in layers)]
    start, done = signal(), signal()
    return (
        serial_handshake(clk, rst, inp, out, start, done, Sideband.tag(inp.payload).wires(inp, out)),
        serialiser(clk, rst, start, inp.x, links[0]),
        [dense(clk, rst, links[i], links[i + 1], layer, multipliers) for i, layer in enumerate(layers)],
        _gather(clk, rst, links[-1], out, done),
    )
