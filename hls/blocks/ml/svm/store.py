"""The memory of the SVMs that classify. Each is one word, so nobody can see one half written."""

from collections.abc import Sequence
from typing import cast

from myhdl import always, always_comb, always_seq, block, concat

from hls.blocks.arith.dot_product import dot_latency, dot_product, dot_range
from hls.blocks.common.delay import delay
from hls.blocks.common.ram_port import WritePort, ram_writer
from hls.blocks.common.words import Packed, range_of
from hls.blocks.ml.svm.linear_svms import Layout
from hls.blocks.ml.svm.pairs import FEATURE
from hls.lang.numbers import BIT, Int, Range, UInt
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import Ram, signal

SVM_READ_LATENCY = 3


class Store:
    """The SVMs of some pairs. A RAM takes one SVM in a clock, so each pipeline has its own store.

    With `trials`, the most examples that validate an SVM, a pair has two words: its best SVM, and the
    candidate that is being validated.
    """

    def __init__(self, layout: Layout, pairs: int, trials: int = 0, init: Sequence[int] = ()) -> None:
        self.layout, self.pairs, self.has_banks = layout, pairs, trials > 0
        self.ram = Ram(layout.word, 2 * pairs if trials else pairs, init)
        self.best_banks = Ram(BIT, pairs)
        self.best_hits = Ram(Range(0, trials), pairs)
        self.published = signal()  # for one clock, when training has given the last pair an SVM


class Snapshot:
    """An SVM from the trainer."""

    def __init__(self, store: Store) -> None:
        self.valid, self.pair = signal(), signal(Range.below(store.pairs))
        self.weights, self.bias = signal(UInt[store.layout.bias_offset]), signal(Int[store.layout.bias_bits])


class SvmPort:
    """The best SVM of one of `pairs`, to be read or written. A read holds `valid` until `done`."""

    def __init__(self, layout: Layout, pairs: int) -> None:
        self.valid, self.done = signal(), signal()
        self.pair, self.word = signal(Range.below(pairs)), signal(layout.word)


@block
def svm_reader(
    clk: Clock, enable: In, stores: Sequence[Store], pair: In, word: Out, candidate: bool = False
) -> Circuit:
    """`word` follows `pair` by SVM_READ_LATENCY enabled clocks. A second store's pairs follow the first's."""
    split, is_high, was_high = stores[0].pairs, signal(), signal()
    addresses = [signal(Range.below(store.ram.depth)) for store in stores]
    fetched = [signal(range_of(word)) for _ in stores]

    @always(clk.posedge)
    def read() -> None:
        if enable:
            own = pair - split if pair >= split else pair
            for i, store in enumerate(stores):
                addresses[i].next = 2 * own + (store.best_banks[own] ^ candidate) if store.has_banks else own
                fetched[i].next = store.ram[addresses[i]]
            is_high.next = pair >= split
            was_high.next = is_high
            word.next = fetched[len(stores) - 1] if was_high else fetched[0]

    return read


@block
def svm_writer(
    clk: Clock, rst: Reset, store: Store, share: range, snapshot: Snapshot, upload: SvmPort
) -> Circuit:
    """A `snapshot` becomes the candidate, or without candidates the best. An `upload` to one of the
    pairs `share` becomes the best. Either is in the RAM two clocks later."""
    port, writing = WritePort(store.ram), signal()

    @always_comb
    def sift() -> None:
        writing.next = snapshot.valid or (upload.valid and share.start <= upload.pair < share.stop)

    @always(clk.posedge)
    def choose() -> None:
        if writing:
            pair = int(snapshot.pair) if snapshot.valid else upload.pair - share.start
            port.address.next = (
                2 * pair + (store.best_banks[pair] ^ snapshot.valid) if store.has_banks else pair
            )
            trained = concat(snapshot.bias[store.layout.bias_bits :], snapshot.weights)
            port.data.next = trained if snapshot.valid else upload.word

    @always_seq(clk.posedge, reset=rst)
    def announce() -> None:
        port.enable.next = writing
        if not store.has_banks:
            store.published.next = snapshot.valid and snapshot.pair == store.pairs - 1

    return sift, choose, announce, ram_writer(clk, port, store.ram)


@block
def decider(clk: Clock, enable: In, word: In, x: Packed, for_first: Out, layout: Layout) -> Circuit:
    """Whether w·x + bias >= 0 for the SVM in `word`, a dot product and one more clock later."""
    weight, bias = Int[layout.weight_bits], Int[layout.bias_bits]
    low, high = layout.bias_offset, layout.word.bits
    score = signal(dot_range(weight, FEATURE, layout.features))
    threshold, late_threshold = signal(-bias), signal(-bias)

    @always(clk.posedge)
    def compare() -> None:
        if enable:
            threshold.next = -word[high:low].signed()
            for_first.next = score >= late_threshold

    return (
        dot_product(clk, Packed(weight, layout.features, cast(Out, word)), x, score, enable),
        delay(clk, threshold, late_threshold, dot_latency(layout.features) - 1, enable),
        compare,
    )
