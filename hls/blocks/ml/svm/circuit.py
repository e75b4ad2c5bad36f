"""The circuit of the stage `svm`: examples -> trainer -> store -> classifier, with the registers beside."""

from myhdl import always_comb, always_seq, block

from hls.blocks.ml.svm.pairs import Walk
from hls.blocks.ml.svm.registers import Host, svm_registers
from hls.blocks.ml.svm.smo.datapath import Datapath
from hls.blocks.ml.svm.smo.examples import Examples, example_writer
from hls.blocks.ml.svm.smo.pair_gain import LEVEL, class_levels, pair_gain
from hls.blocks.ml.svm.smo.schedule import Control, Round, issue_tokens, issue_trials, schedule
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.blocks.ml.svm.smo.token import Issue, Trial
from hls.blocks.ml.svm.smo.trainer import score_latency, smo_pipeline
from hls.blocks.ml.svm.smo.validation import validator
from hls.blocks.ml.svm.store import Store, SvmWrite, Trials, svm_writer, trial_decider
from hls.blocks.ml.svm.voting_classifier import voting_classifier
from hls.lang.numbers import Range
from hls.lang.payload import TAG_CLASSIFY
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.registers import RegisterBus
from hls.lang.signals import signal, signals
from hls.lang.stream import Stream, rewired


@block
def trainer(
    clk: Clock,
    rst: Reset,
    host: Host,
    examples: Examples,
    stores: list[Store],
    trials: list[Trials],
    sizes: Sizes,
) -> Circuit:
    """Fills `stores`, in at most `training_cycles`. The pipelines share the rounds and the examples."""
    control, busy, now, levels = host.control, host.control.busy, Round(sizes), signals(LEVEL, sizes.classes)
    parts = [schedule(clk, rst, control, examples, now, sizes)]
    if sizes.pair_gain:
        parts.append(class_levels(clk, rst, examples, levels, sizes))
    for n, (walk, store) in enumerate(zip(now.walks, stores, strict=True)):
        issue, trial, snapshot = Issue(sizes), Trial(sizes), SvmWrite(store, store.pairs)
        parts.append(issue_tokens(clk, rst, control, now, walk, issue))
        parts.append(
            smo_pipeline(clk, rst, issue, examples.training.ports[n], Datapath(busy, sizes), snapshot)
        )
        parts.append(svm_writer(clk, rst, store, sizes.shares[n], snapshot, host.upload))
        if sizes.pair_gain:
            parts.append(pair_gain(clk, busy, levels, walk, issue.margin, 1 + score_latency(sizes), sizes))
        if sizes.validation:
            parts.append(issue_trials(clk, rst, control, now, walk, trial, trials[n]))
            parts.append(validator(clk, rst, trial, trials[n], examples.validation.ports[n], store, sizes))
    return parts


@block
def svm(
    clk: Clock, rst: Reset, inp: Stream, out: Stream, bus: RegisterBus, epoch: Out, sizes: Sizes
) -> Circuit:
    """Keeps the beats that `tag` marks as examples, and classifies the others once it has trained on them."""
    classes, last_pair = sizes.classes, sizes.pairs - 1
    examples, control = Examples(sizes), Control(epoch, sizes)
    most_trials = sizes.rows * sizes.validation
    stores = [Store(sizes.layout, sizes.slices, sizes.pairs_each, most_trials) for _ in sizes.shares]
    host, scoring = Host(control, stores[0], sizes), Walk(classes, sizes.slices)
    # The classifier decides the first pipeline's trials, and takes turns with them between two rounds.
    trials = [Trials(control.busy, store) for store in stores if sizes.validation]
    published = stores[0].published  # no pipeline ends later than the first
    queries = rewired(inp, valid=signal(), ready=signal())
    offered, label, in_background = signal(), signal(Range.below(classes)), signal()

    @always_comb
    def route() -> None:
        is_query = inp.tag == TAG_CLASSIFY
        is_example = inp.tag >= 1 and inp.tag <= classes
        must_train = not host.has_model or (host.has_new_examples and not host.manual)
        may_classify = not must_train and (in_background or not control.busy)
        can_classify = may_classify and (not sizes.validation or control.paused or not control.busy)
        is_waiting = inp.valid and is_query and may_classify and queries.ready
        control.hold.next = sizes.validation and (is_waiting or scoring.valid)
        is_stored = not control.busy and examples.next_slice == sizes.slices.last
        inp.ready.next = (can_classify and queries.ready) if is_query else (is_stored or not is_example)
        offered.next = inp.valid and is_example and not control.busy
        label.next = inp.tag - 1 if is_example else 0
        queries.valid.next = inp.valid and is_query and can_classify
        # A query's own training waits for the classifier, so that the query under way keeps its SVMs.
        control.start.next = not control.busy and (
            host.start or (inp.valid and is_query and must_train and queries.ready)
        )

    @always_seq(clk.posedge, reset=rst)
    def note_changes() -> None:
        uploaded = host.upload.valid and host.upload.pair == last_pair
        if control.start:
            in_background.next = host.start
        if control.start or uploaded:
            host.has_new_examples.next = False
        elif offered and inp.ready:
            host.has_new_examples.next = True
        if published or uploaded:
            host.has_model.next = True

    return (
        route,
        note_changes,
        example_writer(clk, rst, offered, label, inp.x, examples),
        trainer(clk, rst, host, examples, stores, trials, sizes),
        voting_classifier(clk, rst, queries, out, stores, host.peek, scoring, *trials[:1]),
        [trial_decider(clk, each, store) for each, store in zip(trials[1:], stores[1:], strict=False)],
        svm_registers(clk, rst, bus, host, examples, stores, sizes),
    )
