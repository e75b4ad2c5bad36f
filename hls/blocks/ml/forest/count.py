"""Counts the trees' votes, one class in each clock, and finds the winner."""

from myhdl import always, always_seq, block

from hls.blocks.common.delay import delay
from hls.blocks.common.reduction import tree_level
from hls.blocks.common.words import range_of
from hls.blocks.ml.forest.layout import Layout
from hls.blocks.ml.forest.walker import Walk
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Inputs, Reset
from hls.lang.signals import signal, signals


class Verdict:
    """It stands while `done` is high, for one clock."""

    def __init__(self, layout: Layout) -> None:
        self.done, self.tie = signal(), signal()
        self.predicted = signal(Range.below(layout.classes))
        self.scores = signals(layout.score, layout.classes)


@block
def count_votes(
    clk: Clock, rst: Reset, walk: Walk, shares: Inputs, verdict: Verdict, layout: Layout
) -> Circuit:
    """Adds the `shares` of each poll in a tree, a clock for each level. `verdict` follows the last poll."""
    valid = signal()
    parts = [delay(clk, walk.poll, valid, 1, rst=rst)]
    fan_in = 4 if layout.share_bits else 8
    while len(shares) > 1:
        groups = [shares[i : i + fan_in] for i in range(0, len(shares), fan_in)]
        sums, summed = [signal(range_of(group[0]).sum_of(len(group))) for group in groups], signal()
        parts.append(tree_level(clk, valid, shares, sums, sum, fan_in))
        parts.append(delay(clk, valid, summed, 1, rst=rst))
        shares, valid = sums, summed
    return parts, _argmax(clk, rst, valid, shares[0], verdict, walk.rounds, layout)


@block
def _argmax(
    clk: Clock, rst: Reset, valid: In, votes: In, verdict: Verdict, rounds: int, layout: Layout
) -> Circuit:
    """The scores are a ring that rotates once in each round, so it needs no addressing."""
    last, most, scores = layout.classes - 1, layout.score.hi, verdict.scores
    label, candidate = signal(Range(0, last)), signal(Range(0, last))
    round_number, is_final, best = signal(Range.below(rounds)), signal(), signal(layout.score)

    @always_seq(clk.posedge, reset=rst)
    def follow() -> None:
        is_final.next = valid and round_number == rounds - 1
        verdict.done.next = is_final and candidate == last
        if valid:
            label.next = label + 1 if label < last else 0
            if label == last:
                round_number.next = round_number + 1 if round_number < rounds - 1 else 0

    @always(clk.posedge)
    def compare() -> None:
        if valid:
            candidate.next = label
            for c in range(last):
                scores[c].next = scores[c + 1]
            scores[last].next = min(votes + (scores[0] if rounds > 1 and round_number > 0 else 0), most)
        if is_final:
            if candidate == 0 or scores[last] > best:
                best.next = scores[last]
                verdict.predicted.next = candidate
                verdict.tie.next = False
            elif scores[last] == best:
                verdict.tie.next = True

    return follow, compare
