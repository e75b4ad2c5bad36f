"""The circuit of the stage `svm`: examples -> trainer -> store -> classifier, with the registers beside."""

from typing import Any

from myhdl import always_comb, always_seq, block

from hls.blocks.ml.svm.registers import Host, svm_registers
from hls.blocks.ml.svm.smo.examples import Examples, Fetch, example_writer
from hls.blocks.ml.svm.smo.pair_gain import LEVEL, class_levels, pair_gain
from hls.blocks.ml.svm.smo.schedule import Control, Round, issue_trials, issue_turns, schedule
from hls.blocks.ml.svm.smo.shuffle import Draws
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.blocks.ml.svm.smo.trainer import round_cycles, score_latency, smo_pipeline
from hls.blocks.ml.svm.smo.turn import Trial, Turn
from hls.blocks.ml.svm.smo.validation import validator
from hls.blocks.ml.svm.store import Access, Snapshot, Store, svm_writer, upload_filter
from hls.blocks.ml.svm.voting_classifier import voting_classifier
from hls.lang.numbers import Range
from hls.lang.payload import TAG_CLASSIFY
from hls.lang.registers import RegisterBus
from hls.lang.signals import Ram, signal, signals
from hls.lang.stream import Stream


@block
def _store_writer(
    clk: Any, rst: Any, store: Store, snapshot: Snapshot, upload: Access, share: range, sizes: Sizes
) -> Any:
    if len(share) == sizes.pairs:
        return svm_writer(clk, rst, store, snapshot, upload)
    own = Access(store.pairs, upload.word)
    return upload_filter(upload, share, own), svm_writer(clk, rst, store, snapshot, own)


@block
def trainer(
    clk: Any,
    rst: Any,
    control: Control,
    examples: Examples,
    stores: list[Store],
    snapshots: list[Snapshot],
    best_hits: list[Ram],
    sizes: Sizes,
) -> Any:
    """The pipelines share the rounds, their draws and the examples. All else is each one's own."""
    busy, now, draws, levels = control.busy, Round(sizes), Draws(sizes), signals(LEVEL, sizes.classes)
    parts = [schedule(clk, rst, control, examples, now, draws, sizes, round_cycles(sizes))]
    if sizes.pair_gain:
        parts.append(class_levels(clk, rst, examples, levels, sizes))
    for n, walk in enumerate(now.walks):
        turn, fetch, trial = Turn(sizes), Fetch(sizes), Trial(sizes)
        training, held_back = examples.training.ports[n], examples.validation.ports[n]
        margin = signal(Range(0, sizes.margin), init=sizes.margin)
        parts.append(issue_turns(clk, rst, control, now, walk, draws, turn, fetch, sizes))
        parts.append(smo_pipeline(clk, rst, busy, turn, fetch, margin, training, snapshots[n], sizes))
        if sizes.pair_gain:
            parts.append(pair_gain(clk, busy, levels, walk, margin, 1 + score_latency(sizes), sizes))
        if sizes.validation:
            parts.append(issue_trials(clk, rst, control, now, walk, trial))
            parts.append(validator(clk, rst, busy, trial, held_back, stores[n], best_hits[n], sizes))
    return parts


@block
def svm(clk: Any, rst: Any, inp: Stream, out: Stream, bus: RegisterBus, epoch: Any, sizes: Sizes) -> Any:
    classes, last_pair = sizes.classes, sizes.pairs - 1
    examples, control = Examples(sizes), Control(epoch, sizes)
    stores = [Store(sizes.layout, sizes.pairs_each, candidates=sizes.validation) for _ in sizes.shares]
    snapshots, host = [Snapshot(store) for store in stores], Host(sizes)
    best_hits = [Ram(sizes.row_count, sizes.pairs_each) for _ in stores]
    published = stores[0].published  # no pipeline ends later than the first
    queries = Stream(inp.payload.carrying(x=inp.payload["x"].type))
    queries.x, queries.last = inp.x, inp.last  # type: ignore[attr-defined]
    offered, label, in_background = signal(), signal(Range.below(classes)), signal()

    @always_comb
    def route() -> None:
        is_query = inp.tag == TAG_CLASSIFY
        is_example = inp.tag >= 1 and inp.tag <= classes
        must_train = not host.has_model or (host.has_new_examples and not host.manual)
        can_answer = not must_train and (in_background or not control.busy)
        inp.ready.next = (can_answer and queries.ready) if is_query else not (is_example and control.busy)
        offered.next = inp.valid and is_example and not control.busy
        label.next = inp.tag - 1 if is_example else 0
        queries.valid.next = inp.valid and is_query and can_answer
        # A query's own training waits for the classifier, so that the answer under way keeps its SVMs.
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
        elif offered:
            host.has_new_examples.next = True
        if published or uploaded:
            host.has_model.next = True

    return (
        route,
        note_changes,
        example_writer(clk, rst, offered, label, inp.x, examples, sizes),
        trainer(clk, rst, control, examples, stores, snapshots, best_hits, sizes),
        [
            _store_writer(clk, rst, store, snapshot, host.upload, share, sizes)
            for store, snapshot, share in zip(stores, snapshots, sizes.shares, strict=True)
        ],
        voting_classifier(clk, rst, queries, out, stores, host.peek, host.peeked),
        svm_registers(clk, rst, bus, host, control, examples, best_hits, sizes),
    )
