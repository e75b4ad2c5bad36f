"""Counts each SVM's hits on the held-back examples beside training, and keeps the best so far."""

from myhdl import always, always_seq, block

from hls.blocks.common.delay import delay, delay_bundle
from hls.blocks.ml.svm.smo.examples import BankPort, bank_reader
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.blocks.ml.svm.smo.token import Trial
from hls.blocks.ml.svm.store import Store, Trials, decision_latency
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Reset
from hls.lang.signals import Ram, signal


@block
def validator(
    clk: Clock, rst: Reset, trial: Trial, trials: Trials, port: BankPort, store: Store, sizes: Sizes
) -> Circuit:
    """A candidate with as many hits as the best one takes its place, by a flip of the pair's bank."""
    last_pair, best_hits = sizes.pairs_each - 1, store.best_hits
    busy, for_first, to_decision = trials.busy, trials.for_first, decision_latency(sizes.slices)
    present, late_present = signal(), signal()
    decided, counted = Trial(sizes), Trial(sizes)
    running_hits = Ram(best_hits.values, sizes.pairs_each)
    hit, so_far, hits, best = signal(), *(signal(best_hits.values) for _ in range(3))
    bank, summing, summed_pair = signal(), signal(), signal(Range.below(sizes.pairs_each))

    @always(clk.posedge)
    def count() -> None:
        if busy:
            present.next = trial.row < port.bank.counts[trial.label]
            hit.next = late_present and for_first == decided.of_first
            so_far.next = 0 if decided.begins_pass else running_hits[decided.pair]
            summed_pair.next = decided.pair
            if summing:
                hits.next = so_far + hit
            best.next = best_hits[summed_pair]
            bank.next = store.best_banks[summed_pair]

    @always(clk.posedge)
    def keep_best() -> None:
        if counted.valid:
            running_hits[counted.pair].next = hits
            if counted.ends_pass and (counted.unrivalled or hits >= best):
                best_hits[counted.pair].next = hits
                store.best_banks[counted.pair].next = not bank

    @always_seq(clk.posedge, reset=rst)
    def announce() -> None:
        summing.next = decided.valid
        store.published.next = counted.valid and counted.ends_pass and counted.pair == last_pair

    return (
        bank_reader(clk, busy, port, trial.label, trial.row, trials.slice, trials.x),
        delay(clk, present, late_present, to_decision - 1, busy),
        delay_bundle(clk, rst, trial, decided, to_decision, busy),
        count,
        delay_bundle(clk, rst, decided, counted, 2, busy),
        keep_best,
        announce,
    )
