"""Classifies by a vote of one-against-one linear SVMs, one slice of an SVM in each clock."""

from collections.abc import Sequence

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.delay import delay
from hls.blocks.common.serial import serial_handshake
from hls.blocks.common.words import Packed
from hls.blocks.ml.svm.pairs import FEATURE, Walk, pair_count, pair_walk
from hls.blocks.ml.svm.slices import Slices, slice_at
from hls.blocks.ml.svm.store import (
    SVM_READ_LATENCY,
    Peek,
    Store,
    Trials,
    decider,
    decision_latency,
    svm_reader,
)
from hls.blocks.ml.svm.tally import TALLY_LATENCY, tally
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Inputs, Reset
from hls.lang.signals import signal
from hls.lang.stream import Stream


def vote_cycles(classes: int, slices: Slices) -> int:
    """Clocks from taking a beat to offering its class."""
    return pair_count(classes) * slices.count + decision_latency(slices) + TALLY_LATENCY


@block
def _query(
    clk: Clock, start: In, features: Inputs, scoring: Walk, x: Packed, slices: Slices, cycles: int
) -> Circuit:
    """Keeps the features of a beat. `x` is the slice of them at which `scoring` stood `cycles` clocks ago."""
    kept, bits = x if slices.count == 1 else Packed(FEATURE, len(features)), FEATURE.bits

    @always(clk.posedge)
    def take() -> None:
        if start:
            for i in range(len(features)):
                kept.word.next[(i + 1) * bits : i * bits] = features[i][bits:]

    if slices.count == 1:
        return take
    index = signal(slices.index)

    @always(clk.posedge)
    def choose() -> None:
        x.word.next = slice_at(int(kept.word), index, slices.lanes * bits, slices.count)

    return take, delay(clk, scoring.slice, index, cycles - 1), choose


@block
def _share_reader(
    clk: Clock, rst: Reset, scoring: Walk, trials: Trials | None, peek: Peek, slices: Slices
) -> Circuit:
    """The host gets the clocks that neither a beat nor a trial needs."""
    read, asked, granted, is_last = peek.read, signal(Range(0, slices.count)), signal(), signal()
    guest, has_guest = trials or scoring, trials is not None

    @always_comb
    def choose() -> None:
        is_trial = has_guest and guest.valid
        is_free = peek.valid and asked != slices.count and not scoring.valid and not is_trial
        granted.next = is_free
        is_last.next = is_free and asked == slices.last
        index = int(asked) if is_free else int(guest.slice) if is_trial else int(scoring.slice)
        read.pair.next = peek.pair if is_free else guest.pair if is_trial else scoring.pair
        read.slice.next = index
        read.candidate.next = is_trial
        read.follows.next = index != 0 and not is_free

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        asked.next = asked + granted if peek.valid else 0

    return (
        choose,
        count,
        delay(clk, granted, peek.arrived, SVM_READ_LATENCY, rst=rst),
        delay(clk, is_last, peek.done, SVM_READ_LATENCY, rst=rst),
    )


@block
def _admit_trials(clk: Clock, trials: Trials, query: Packed, x: Packed) -> Circuit:
    """`x` is the example of a trial that has asked for an SVM, or else the `query`, a clock later.

    Nothing lies between the RAM of examples and this choice, so one LUT also chooses among its banks.
    """
    is_trial = signal()

    @always(clk.posedge)
    def choose() -> None:
        x.word.next = trials.x.word if is_trial else query.word

    return delay(clk, trials.valid, is_trial, SVM_READ_LATENCY - 1), choose


@block
def voting_classifier(
    clk: Clock,
    rst: Reset,
    inp: Stream,
    out: Stream,
    stores: Sequence[Store],
    peek: Peek,
    scoring: Walk,
    trials: Trials | None = None,
) -> Circuit:
    """Classifies `inp.x`, one beat at a time and in `vote_cycles`, with the best SVMs in `stores`.

    It reads them along the walk `scoring`. Its multipliers are idle otherwise, so it also decides the
    `trials` of the first store. Those must keep clear of that walk.
    """
    classes, slices, read = len(inp.payload.classes), stores[0].slices, peek.read
    deciding, reading, start, start_judging, decided = (signal() for _ in range(5))
    query = Packed(FEATURE, slices.lanes)
    x, for_first = (Packed(FEATURE, slices.lanes), trials.for_first) if trials else (query, signal())
    judging = Walk(classes, slices)  # follows `scoring`, to meet the decisions

    training = trials.busy if trials else False

    @always_comb
    def wake() -> None:
        is_busy = not inp.ready or training
        deciding.next = is_busy
        reading.next = is_busy or peek.valid

    return (
        serial_handshake(clk, rst, inp, out, start, decided),
        wake,
        pair_walk(clk, rst, start, scoring, classes),
        _query(clk, start, inp.x, scoring, query, slices, SVM_READ_LATENCY - (trials is not None)),
        _share_reader(clk, rst, scoring, trials, peek, slices),
        _admit_trials(clk, trials, query, x) if trials else [],
        svm_reader(clk, reading, stores, read),
        decider(clk, deciding, read, x, for_first, slices),
        delay(clk, start, start_judging, decision_latency(slices), rst=rst),
        pair_walk(clk, rst, start_judging, judging, classes),
        tally(clk, rst, start, judging, for_first, out, decided),
    )
