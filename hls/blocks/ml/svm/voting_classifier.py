"""Classifies by a vote of one-against-one linear SVMs, one SVM in each clock."""

from collections.abc import Sequence
from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.arith.dot_product import dot_latency
from hls.blocks.common.delay import delay
from hls.blocks.common.words import Packed, range_of
from hls.blocks.ml.svm.pairs import FEATURE, Walk, pair_count, pair_walk
from hls.blocks.ml.svm.store import SVM_READ_LATENCY, Access, Store, best_reader, decider
from hls.blocks.ml.svm.tally import TALLY_LATENCY, tally
from hls.lang.payload import Payload
from hls.lang.signals import signal
from hls.lang.stream import Stream


def _decision_latency(features: int) -> int:
    return SVM_READ_LATENCY + dot_latency(features) + 1


def vote_cycles(source: Payload) -> int:
    """Clocks from taking a beat to offering its class."""
    return pair_count(len(source.classes)) + _decision_latency(source["x"].count) + TALLY_LATENCY


@block
def _shared_reader(
    clk: Any, rst: Any, busy: Any, walk: Walk, stores: Sequence[Store], peek: Access, peeked: Any
) -> Any:
    """Reads for the walk, and for `peek` in any clock that the walk leaves free."""
    pair, enable, granted = signal(range_of(walk.pair)), signal(), signal()

    @always_comb
    def share() -> None:
        pair.next = walk.pair if walk.valid else peek.pair
        granted.next = peek.valid and not walk.valid
        enable.next = busy or peek.valid

    return (
        share,
        best_reader(clk, enable, stores, pair, peek.word),
        delay(clk, granted, peeked, SVM_READ_LATENCY, rst=rst),
    )


@block
def voting_classifier(
    clk: Any,
    rst: Any,
    inp: Stream,
    out: Stream,
    stores: Sequence[Store],
    peek: Access | None = None,
    peeked: Any = None,
) -> Any:
    """Answers `inp.x`, one beat at a time, with the best SVMs in `stores`.

    Another reader may hold `peek.valid` until `peeked` says that `peek.word` is the SVM that it asked for.
    """
    classes, features, bits = len(inp.payload.classes), len(inp.x), FEATURE.bits
    busy, start, start_judging, for_first, decided = (signal() for _ in range(5))
    x, layout = Packed(FEATURE, features), stores[0].layout
    word = signal(layout.word) if peek is None else peek.word
    # One walk reads the SVMs. Another follows it, to meet their decisions.
    scoring, judging = Walk(classes), Walk(classes)

    @always_comb
    def accept() -> None:
        inp.ready.next = not busy
        start.next = inp.valid and not busy

    @always(clk.posedge)
    def take() -> None:
        if start:
            for i in range(features):
                x.word.next[(i + 1) * bits : i * bits] = inp.x[i][bits:]
            out.last.next = inp.last

    @always_seq(clk.posedge, reset=rst)
    def hand_over() -> None:
        if start:
            busy.next = True
        if decided:
            out.valid.next = True
        if out.valid and out.ready:
            out.valid.next = False
            busy.next = False

    return (
        accept,
        take,
        pair_walk(clk, rst, start, scoring, classes),
        best_reader(clk, busy, stores, scoring.pair, word)
        if peek is None
        else _shared_reader(clk, rst, busy, scoring, stores, peek, peeked),
        decider(clk, busy, word, x, for_first, layout),
        delay(clk, start, start_judging, _decision_latency(features), rst=rst),
        pair_walk(clk, rst, start_judging, judging, classes),
        tally(clk, rst, start, judging, for_first, out, decided),
        hand_over,
    )
