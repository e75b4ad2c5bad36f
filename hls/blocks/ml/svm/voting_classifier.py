"""Classifies by a vote of one-against-one linear SVMs, one SVM in each clock."""

from collections.abc import Sequence

from myhdl import always, always_comb, block

from hls.blocks.arith.dot_product import dot_latency
from hls.blocks.common.delay import delay
from hls.blocks.common.serial import serial_handshake
from hls.blocks.common.words import Packed, range_of
from hls.blocks.ml.svm.pairs import FEATURE, Walk, pair_count, pair_walk
from hls.blocks.ml.svm.store import SVM_READ_LATENCY, Store, SvmPort, decider, svm_reader
from hls.blocks.ml.svm.tally import TALLY_LATENCY, tally
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Reset
from hls.lang.signals import signal
from hls.lang.stream import Stream


def _decision_latency(features: int) -> int:
    return SVM_READ_LATENCY + dot_latency(features) + 1


def vote_cycles(source: Payload) -> int:
    """Clocks from taking a beat to offering its class."""
    return pair_count(len(source.classes)) + _decision_latency(source["x"].count) + TALLY_LATENCY


@block
def voting_classifier(
    clk: Clock, rst: Reset, inp: Stream, out: Stream, stores: Sequence[Store], peek: SvmPort
) -> Circuit:
    """Classifies `inp.x`, one beat at a time and in `vote_cycles`, with the best SVMs in `stores`.

    It serves `peek` in any clock in which it reads no SVM for itself.
    """
    classes, features, bits = len(inp.payload.classes), len(inp.x), FEATURE.bits
    busy, start, start_judging, for_first, decided = (signal() for _ in range(5))
    pair, reading, granted = signal(range_of(peek.pair)), signal(), signal()
    x = Packed(FEATURE, features)
    # One walk reads the SVMs. Another follows it, to meet their decisions.
    scoring, judging = Walk(classes), Walk(classes)

    @always_comb
    def share() -> None:
        is_free = peek.valid and not scoring.valid
        granted.next = is_free
        pair.next = peek.pair if is_free else scoring.pair
        busy.next = not inp.ready
        reading.next = not inp.ready or peek.valid

    @always(clk.posedge)
    def take() -> None:
        if start:
            for i in range(features):
                x.word.next[(i + 1) * bits : i * bits] = inp.x[i][bits:]

    return (
        serial_handshake(clk, rst, inp, out, start, decided),
        share,
        take,
        pair_walk(clk, rst, start, scoring, classes),
        svm_reader(clk, reading, stores, pair, peek.word),
        delay(clk, granted, peek.done, SVM_READ_LATENCY, rst=rst),
        decider(clk, busy, peek.word, x, for_first, stores[0].layout),
        delay(clk, start, start_judging, _decision_latency(features), rst=rst),
        pair_walk(clk, rst, start_judging, judging, classes),
        tally(clk, rst, start, judging, for_first, out, decided),
    )
