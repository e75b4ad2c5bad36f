"""From the decisions of all pairs to a class: the votes, and the rule for ties.

The class with the most votes wins. Of two or three such, the one wins that beat the others in their own
SVMs. If there is none, or more than three are tied, the last prediction stands: class 0 after a reset.
"""

import numpy as np
from myhdl import always, always_seq, block, concat

from hls.blocks.ml.svm.pairs import Walk, pair_classes, pair_count
from hls.lang.numbers import Array, Range, UInt
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import signal
from hls.lang.stream import Stream

MOST_TIED = 3
TALLY_LATENCY = 6  # from the last pair to the prediction


def predictions(source: Payload) -> Payload:
    """The output of a classifier by vote."""
    label = Range.below(len(source.classes))
    return source.carrying(predicted=label, scores=Array[label, len(source.classes)])


def vote(for_first: np.ndarray, classes: int) -> dict[str, np.ndarray]:
    """The fields of `predictions`, given a row of decisions for each beat since the reset."""
    first, second = pair_classes(classes)
    winners, losers = np.where(for_first, first, second), np.where(for_first, second, first)
    votes = np.stack([(winners == c).sum(axis=1) for c in range(classes)], axis=1)
    tied = votes == votes.max(axis=1, keepdims=True)
    among_tied = tied[:, first] & tied[:, second]
    beaten = np.stack([(among_tied & (losers == c)).any(axis=1) for c in range(classes)], axis=1)
    champions = tied & ~beaten
    settled = champions.any(axis=1) & (tied.sum(axis=1) <= MOST_TIED)
    last_settled = np.maximum.accumulate(np.where(settled, np.arange(1, len(votes) + 1), 0))
    return {"predicted": np.r_[0, champions.argmax(axis=1)][last_settled], "scores": votes}


def _rivals(classes: int) -> tuple[tuple[tuple[int, int], ...], ...]:
    """For each class: every other one, and the number of their pair."""
    pairs = list(enumerate(zip(*(side.tolist() for side in pair_classes(classes)), strict=True)))
    return tuple(
        tuple((first + second - c, pair) for pair, (first, second) in pairs if c in (first, second))
        for c in range(classes)
    )


@block
def tally(clk: Clock, rst: Reset, clear: In, walk: Walk, for_first: In, out: Stream, decided: Out) -> Circuit:
    """`for_first` comes with the last slice of each pair of `walk`.

    `decided` is set in the clock before the fields of `out` are ready.
    """
    votes, classes = out.scores, len(out.scores)
    pairs, rivals = pair_count(classes), _rivals(classes)
    label = Range.below(classes)
    winner, latest_votes, most_votes, leaders = (signal(label) for _ in range(4))
    decisions = signal(UInt[pairs])
    tied, champions = signal(UInt[classes]), signal(UInt[classes])
    cast, counted, closing = signal(), signal(), signal(UInt[TALLY_LATENCY - 2])

    @always(clk.posedge)
    def count_votes() -> None:
        if walk.valid and walk.slice == walk.last_slice:
            winner.next = walk.first if for_first else walk.second
            decisions.next = int(for_first) << pairs - 1 | decisions >> 1
        if clear:
            for i in range(classes):
                votes[i].next = 0
        elif cast:
            votes[winner].next = votes[winner] + 1
            latest_votes.next = votes[winner] + 1

    @always(clk.posedge)
    def follow_leaders() -> None:
        if clear:
            most_votes.next = 0
        elif counted and latest_votes > most_votes:
            most_votes.next = latest_votes
            leaders.next = 0
        elif counted and latest_votes == most_votes:
            leaders.next = leaders + 1  # beside the first

    @always(clk.posedge)
    def settle_ties() -> None:
        if closing[2]:
            for i in range(classes):
                tied.next[i] = votes[i] == most_votes
        if closing[3]:
            for c, others in enumerate(rivals):
                unbeaten = bool(tied[c])
                for rival, pair in others:
                    unbeaten = unbeaten and not (tied[rival] and decisions[pair] == (rival < c))
                champions.next[c] = unbeaten

    @always_seq(clk.posedge, reset=rst)
    def predict() -> None:
        is_decided = walk.valid and walk.slice == walk.last_slice
        cast.next = is_decided
        counted.next = cast
        closing.next = concat(closing[TALLY_LATENCY - 3 :], bool(is_decided and walk.pair == pairs - 1))
        decided.next = closing[3]
        if decided and champions != 0 and leaders < MOST_TIED:
            champion = 0
            for c in range(classes):
                champion |= c if champions[c] else 0  # at most one is set
            out.predicted.next = champion

    return count_votes, follow_leaders, settle_ties, predict
