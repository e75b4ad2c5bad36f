"""Divides training into passes, rounds and tokens.

The passes are the epochs, then one that settles the biases, and with validation one more to try them.
"""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.words import range_of
from hls.blocks.ml.svm.pairs import Walk, pair_walk
from hls.blocks.ml.svm.smo.examples import Examples
from hls.blocks.ml.svm.smo.shuffle import Draws, shuffler
from hls.blocks.ml.svm.smo.sizes import EPOCHS, Sizes
from hls.blocks.ml.svm.smo.token import IDLE, OPENING, SETTLING, TRAINING, Issue, Trial
from hls.blocks.ml.svm.smo.trainer import round_cycles
from hls.blocks.ml.svm.store import Trials
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal

CLOSING = SETTLING + 1  # a pass of trials without tokens


class Control:
    """`start` begins a training from zero, and `busy` is set from the next clock to its end.

    `epoch` is set for one clock at the start of each epoch, and at the end of the last.

    No round begins during `hold`. `paused` answers it when the round under way has been issued.
    """

    def __init__(self, epoch: Out, sizes: Sizes) -> None:
        self.start = signal()
        self.busy = signal()
        self.hold, self.paused = signal(), signal()
        self.epoch = epoch
        self.epochs = signal(EPOCHS, init=sizes.epochs)
        self.epochs_done = signal(EPOCHS)


class Round:
    """Stands while the `walks` visit the pairs, one walk for each pipeline."""

    def __init__(self, sizes: Sizes) -> None:
        self.walks = [Walk(sizes.classes, sizes.slices, share) for share in sizes.shares]
        self.draws = Draws(sizes)
        self.phase = signal(Range(IDLE, CLOSING))
        self.number = signal(sizes.row)  # within its pass
        self.ends_pass = signal()
        self.is_odd = signal()  # counted from the start of training


@block
def schedule(
    clk: Clock, rst: Reset, control: Control, examples: Examples, now: Round, sizes: Sizes
) -> Circuit:
    """Begins a round, with its draws, every `round_cycles` clocks."""
    draws, period = now.draws, round_cycles(sizes)
    last_phase = CLOSING if sizes.validation else SETTLING
    restart, new_round, draining, last_epoch = signal(), signal(), signal(), signal()
    timer = signal(Range.below(period))

    @always_seq(clk.posedge, reset=rst)
    def count_rounds() -> None:
        restart.next = False
        new_round.next = False
        control.epoch.next = False
        control.paused.next = control.hold and control.busy and timer == 0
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
        elif draws.ready and not control.hold:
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
        [pair_walk(clk, rst, new_round, walk, sizes.classes, lead_in=True) for walk in now.walks],
    )


@block
def issue_tokens(clk: Clock, rst: Reset, control: Control, now: Round, walk: Walk, issue: Issue) -> Circuit:
    """A token follows the walk by one clock, and asks for its examples."""
    token, draws, label = issue.token, now.draws, signal(range_of(issue.label))

    @always_comb
    def choose_class() -> None:
        # No token before it has read the class that a walk opens with. It is fetched in the lead-in.
        label.next = walk.second if walk.valid else walk.opening[0]

    @always_seq(clk.posedge, reset=rst)
    def mark_token() -> None:
        token.phase.next = now.phase if walk.valid and now.phase != CLOSING else IDLE

    @always(clk.posedge)
    def fill_token() -> None:
        if control.busy:
            # The first epoch must visit every example, to clear its multiplier.
            anchoring = now.phase == TRAINING and control.epochs_done != 0
            token.first.anchored.next = anchoring and now.is_odd
            token.second.anchored.next = anchoring and not now.is_odd
            token.pair.next = walk.pair
            token.slice.next = walk.slice
            token.ends_pass.next = now.ends_pass
            token.second.row.next = draws.rows[2 * label + draws.bank]
            token.second.visit.next = draws.visits[2 * label + draws.bank]
            issue.label.next = label
            issue.keep.next = not walk.valid or walk.second == walk.first + 1
            if issue.keep and token.slice == walk.last_slice:
                token.first.row.next = token.second.row
                token.first.visit.next = token.second.visit

    return choose_class, mark_token, fill_token


@block
def issue_trials(
    clk: Clock, rst: Reset, control: Control, now: Round, walk: Walk, trial: Trial, trials: Trials
) -> Circuit:
    """A trial follows the walk by one clock. Rounds alternate between the two classes of each pair."""

    @always_seq(clk.posedge, reset=rst)
    def mark_trial() -> None:
        is_trying = walk.valid and control.epochs_done != 0
        trials.valid.next = is_trying
        trial.valid.next = is_trying and walk.slice == walk.last_slice

    @always(clk.posedge)
    def fill_trial() -> None:
        if control.busy:
            of_first = now.number % 2 == 0
            trial.pair.next = walk.pair
            trials.pair.next = walk.pair
            trials.slice.next = walk.slice
            trial.label.next = walk.first if of_first else walk.second
            trial.row.next = now.number // 2
            trial.of_first.next = of_first
            trial.begins_pass.next = now.number == 0
            trial.ends_pass.next = now.ends_pass
            trial.unrivalled.next = control.epochs_done == 1 and now.phase != CLOSING

    return mark_trial, fill_trial
