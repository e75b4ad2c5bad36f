"""Divides training into passes, rounds and turns.

The passes are the epochs, then one that settles the biases, and with validation one more to try them.
"""

from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.ml.svm.pairs import Walk, pair_walk
from hls.blocks.ml.svm.smo.examples import Examples, Fetch
from hls.blocks.ml.svm.smo.shuffle import Draws, shuffler
from hls.blocks.ml.svm.smo.sizes import EPOCHS, Sizes
from hls.blocks.ml.svm.smo.turn import IDLE, OPENING, SETTLING, TRAINING, Trial, Turn
from hls.lang.numbers import Range
from hls.lang.signals import signal

CLOSING = SETTLING + 1  # a pass of trials without turns


class Control:
    """`start` begins a training from zero, and `busy` is set from the next clock to its end.

    `epoch` is set for one clock at the start of each epoch, and at the end of the last.
    """

    def __init__(self, epoch: Any, sizes: Sizes) -> None:
        self.start = signal()
        self.busy = signal()
        self.epoch = epoch
        self.epochs = signal(EPOCHS, init=sizes.epochs)
        self.epochs_done = signal(EPOCHS)


class Round:
    """Stands while the `walks` visit the pairs, one walk for each pipeline."""

    def __init__(self, sizes: Sizes) -> None:
        self.walks = [Walk(sizes.classes, share) for share in sizes.shares]
        self.phase = signal(Range(IDLE, CLOSING))
        self.number = signal(sizes.row)  # within its pass
        self.ends_pass = signal()
        self.is_odd = signal()  # counted from the start of training


@block
def schedule(
    clk: Any,
    rst: Any,
    control: Control,
    examples: Examples,
    now: Round,
    draws: Draws,
    sizes: Sizes,
    period: int,
) -> Any:
    """Begins a round every `period` clocks, with its `draws`."""
    last_phase = CLOSING if sizes.validation else SETTLING
    restart, new_round, draining, last_epoch = signal(), signal(), signal(), signal()
    timer = signal(Range.below(period))

    @always_seq(clk.posedge, reset=rst)
    def count_rounds() -> None:
        restart.next = False
        new_round.next = False
        control.epoch.next = False
        if not control.busy:
            if control.start:
                control.busy.next = True
                control.epochs_done.next = 0
                restart.next = True
                draining.next = False
                timer.next = period - 1
                now.phase.next = IDLE
        elif timer != 0:
            timer.next = timer - 1
        elif draining:
            control.busy.next = False
        elif draws.ready:
            timer.next = period - 1
            if now.ends_pass and now.phase == last_phase:
                draining.next = True
            else:
                new_round.next = True
                draws.bank.next = 1 - draws.bank
                now.number.next = 0
                now.is_odd.next = now.phase != IDLE and not now.is_odd
                if now.phase == IDLE:
                    control.epoch.next = True
                    now.phase.next = OPENING
                elif not now.ends_pass:
                    now.number.next = now.number + 1
                    now.phase.next = TRAINING if now.phase == OPENING else now.phase
                elif now.phase == SETTLING:
                    now.phase.next = CLOSING
                else:
                    control.epoch.next = True
                    control.epochs_done.next = control.epochs_done + 1
                    now.phase.next = SETTLING if last_epoch else TRAINING

    @always(clk.posedge)
    def look_ahead() -> None:
        now.ends_pass.next = now.number + 1 >= examples.largest_count
        last_epoch.next = control.epochs_done + 1 >= control.epochs

    return (
        count_rounds,
        look_ahead,
        shuffler(clk, rst, restart, new_round, examples.training.counts, draws, sizes),
        [pair_walk(clk, rst, new_round, walk, sizes.classes) for walk in now.walks],
    )


@block
def issue_turns(
    clk: Any,
    rst: Any,
    control: Control,
    now: Round,
    walk: Walk,
    draws: Draws,
    turn: Turn,
    fetch: Fetch,
    sizes: Sizes,
) -> Any:
    """A turn follows the walk by one clock, and asks for its examples."""
    label, opening_class = signal(Range.below(sizes.classes)), walk.opening[0]

    @always_comb
    def choose_class() -> None:
        # No turn before it has read the class that a walk opens with. It is fetched between two walks.
        label.next = walk.second if walk.valid else opening_class
        fetch.row.next = turn.second.row

    @always_seq(clk.posedge, reset=rst)
    def mark_turn() -> None:
        turn.phase.next = now.phase if walk.valid and now.phase != CLOSING else IDLE

    @always(clk.posedge)
    def fill_turn() -> None:
        if control.busy:
            # The first epoch must visit every example, to clear its multiplier.
            anchoring = now.phase == TRAINING and control.epochs_done != 0
            turn.first.anchored.next = anchoring and now.is_odd
            turn.second.anchored.next = anchoring and not now.is_odd
            turn.pair.next = walk.pair
            turn.ends_pass.next = now.ends_pass
            turn.second.row.next = draws.rows[2 * label + draws.bank]
            turn.second.visit.next = draws.visits[2 * label + draws.bank]
            fetch.label.next = label
            fetch.keep.next = not walk.valid or walk.second == walk.first + 1
            if fetch.keep:
                turn.first.row.next = turn.second.row
                turn.first.visit.next = turn.second.visit

    return choose_class, mark_turn, fill_turn


@block
def issue_trials(clk: Any, rst: Any, control: Control, now: Round, walk: Walk, trial: Trial) -> Any:
    """A trial follows the walk by one clock. Rounds alternate between the two classes of each pair."""

    @always_seq(clk.posedge, reset=rst)
    def mark_trial() -> None:
        trial.valid.next = walk.valid and control.epochs_done != 0

    @always(clk.posedge)
    def fill_trial() -> None:
        if control.busy:
            of_first = now.number % 2 == 0
            trial.pair.next = walk.pair
            trial.label.next = walk.first if of_first else walk.second
            trial.row.next = now.number // 2
            trial.of_first.next = of_first
            trial.begins_pass.next = now.number == 0
            trial.ends_pass.next = now.ends_pass
            trial.unrivalled.next = control.epochs_done == 1 and now.phase != CLOSING

    return mark_trial, fill_trial
