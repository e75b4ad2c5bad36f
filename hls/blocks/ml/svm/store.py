"""The memory of the SVMs that answer. Each is one word, so nobody can see one half written."""

from collections.abc import Sequence
from typing import Any

from myhdl import always, always_comb, always_seq, block, concat

from hls.blocks.arith.dot_product import dot_latency, dot_product, dot_range
from hls.blocks.common.delay import delay
from hls.blocks.common.ram_port import WritePort, ram_writer
from hls.blocks.common.words import Packed
from hls.blocks.ml.svm.linear_svms import Layout
from hls.blocks.ml.svm.pairs import FEATURE
from hls.lang.numbers import BIT, Int, Range, UInt
from hls.lang.signals import Ram, signal

SVM_READ_LATENCY = 3


class Store:
    """With `candidates`, a pair has two words: its best SVM, and the one that is being validated.

    A RAM takes one SVM in a clock, so each pipeline has a store for its share of the pairs.
    """

    def __init__(
        self, layout: Layout, pairs: int, candidates: bool = False, init: Sequence[int] = ()
    ) -> None:
        self.layout, self.pairs, self.banks = layout, pairs, 1 + candidates
        self.ram = Ram(layout.word, self.banks * pairs, init)
        self.best_banks = Ram(BIT, pairs)
        self.published = signal()  # for one clock, when training has given the last pair an SVM


class Snapshot:
    """An SVM from the trainer."""

    def __init__(self, store: Store) -> None:
        self.valid, self.pair = signal(), signal(Range.below(store.pairs))
        self.weights, self.bias = signal(UInt[store.layout.bias_offset]), signal(Int[store.layout.bias_bits])


class Access:
    """The best SVM of one of `pairs`, to be read or written."""

    def __init__(self, pairs: int, word: Any) -> None:
        self.valid, self.pair, self.word = signal(), signal(Range.below(pairs)), word


@block
def _fetcher(clk: Any, enable: Any, store: Store, pair: Any, fetched: Any, candidate: bool = False) -> Any:
    has_banks, address = store.banks > 1, signal(Range.below(store.ram.depth))

    @always(clk.posedge)
    def read() -> None:
        if enable:
            fetched.next = store.ram[address]
            address.next = 2 * pair + (store.best_banks[pair] ^ candidate) if has_banks else pair

    return read


@block
def svm_reader(clk: Any, enable: Any, store: Store, pair: Any, word: Any, candidate: bool = False) -> Any:
    """`word` follows `pair` by SVM_READ_LATENCY enabled clocks."""
    fetched = signal(store.ram.values)
    return delay(clk, fetched, word, 1, enable), _fetcher(clk, enable, store, pair, fetched, candidate)


@block
def best_reader(clk: Any, enable: Any, stores: Sequence[Store], pair: Any, word: Any) -> Any:
    """An `svm_reader` of one store or two. The pairs of the second follow those of the first."""
    if len(stores) == 1:
        return svm_reader(clk, enable, stores[0], pair, word)
    low, high = stores
    split, within = low.pairs, signal(Range.below(low.pairs))
    low_word, high_word = signal(low.ram.values), signal(high.ram.values)
    is_high, was_high = signal(), signal()

    @always_comb
    def locate() -> None:
        is_high.next = pair >= split
        within.next = pair - split if pair >= split else pair

    @always(clk.posedge)
    def choose() -> None:
        if enable:
            word.next = high_word if was_high else low_word

    return (
        locate,
        choose,
        _fetcher(clk, enable, low, within, low_word),
        _fetcher(clk, enable, high, within, high_word),
        delay(clk, is_high, was_high, SVM_READ_LATENCY - 1, enable),
    )


@block
def upload_filter(upload: Access, share: range, own: Access) -> Any:
    """`own` is an `upload` to a pair of `share`, counted from its start."""
    start, stop = share.start, share.stop

    @always_comb
    def sift() -> None:
        is_own = upload.pair >= start and upload.pair < stop
        own.valid.next = upload.valid and is_own
        own.pair.next = upload.pair - start if is_own else 0

    return sift


@block
def svm_writer(clk: Any, rst: Any, store: Store, snapshot: Snapshot, upload: Access) -> Any:
    """A `snapshot` becomes the candidate, or without candidates the best. An `upload` becomes the best."""
    has_banks, bias_bits, last_pair = store.banks > 1, store.layout.bias_bits, store.pairs - 1
    port = WritePort(store.ram)

    @always(clk.posedge)
    def choose() -> None:
        if snapshot.valid or upload.valid:
            pair = int(snapshot.pair) if snapshot.valid else int(upload.pair)
            port.address.next = 2 * pair + (store.best_banks[pair] ^ snapshot.valid) if has_banks else pair
            if snapshot.valid:
                port.data.next = concat(snapshot.bias[bias_bits:], snapshot.weights)
            else:
                port.data.next = upload.word

    @always_seq(clk.posedge, reset=rst)
    def announce() -> None:
        port.enable.next = snapshot.valid or upload.valid
        if not has_banks:
            store.published.next = snapshot.valid and snapshot.pair == last_pair

    return choose, announce, ram_writer(clk, port, store.ram)


@block
def decider(clk: Any, enable: Any, word: Any, x: Packed, for_first: Any, layout: Layout) -> Any:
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
        dot_product(clk, Packed(weight, layout.features, word), x, score, enable),
        delay(clk, threshold, late_threshold, dot_latency(layout.features) - 1, enable),
        compare,
    )
