"""The memory of the SVMs that classify.

Every reader and writer moves a whole SVM at one slice in each clock, with the bias beside the first.
So neither overtakes the other, and nobody classifies with an SVM that is half written.
"""

from collections.abc import Sequence

import numpy as np
from myhdl import always, always_comb, always_seq, block

from hls.blocks.arith.dot_product import dot_range
from hls.blocks.common.delay import delay
from hls.blocks.common.ram_port import WritePort, ram_writer
from hls.blocks.common.words import Packed, packed, range_of, word_of
from hls.blocks.ml.svm.linear_svms import Layout, LinearSvms
from hls.blocks.ml.svm.pairs import FEATURE
from hls.blocks.ml.svm.slices import Slices, slice_address, sliced_dot
from hls.lang.numbers import BIT, Int, Range
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import Ram, signal

SVM_READ_LATENCY = 3


class Store:
    """The SVMs of some pairs. A RAM takes one slice in a clock, so each pipeline has its own store.

    With `trials`, the most examples that validate an SVM, a pair has two banks: its best SVM, and the
    candidate that is being validated. The bank is the lowest bit of an address.
    """

    def __init__(
        self, layout: Layout, slices: Slices, pairs: int, trials: int = 0, init: LinearSvms | None = None
    ) -> None:
        self.layout, self.slices, self.pairs, self.has_banks = layout, slices, pairs, trials > 0
        self.weight, self.bias = Int[layout.weight_bits], Int[layout.bias_bits]
        words, biases = [], []
        if init is not None:
            padded = np.pad(init.weights, [(0, 0), (0, -layout.features % slices.lanes)])
            words = [packed(lanes, self.weight) for lanes in padded.reshape(-1, slices.lanes)]
            biases = init.biases.tolist()
        svms = 2 * pairs if trials else pairs
        self.weights = Ram(word_of(self.weight, slices.lanes), svms * slices.count, words)
        self.biases = Ram(self.bias, svms, biases)
        self.best_banks = Ram(BIT, pairs)
        self.best_hits = Ram(Range(0, trials), pairs)
        self.published = signal()  # for one clock, when training has given the last pair an SVM


class SvmWrite:
    """A slice of the SVM of one of `pairs`, on its way to a store. `bias` comes with the first slice."""

    def __init__(self, store: Store, pairs: int) -> None:
        self.valid, self.pair, self.slice = signal(), signal(Range.below(pairs)), signal(store.slices.index)
        self.weights, self.bias = signal(store.weights.values), signal(store.bias)


class SvmRead:
    """A request for a slice of the SVM of one of `pairs`, and SVM_READ_LATENCY clocks later the answer."""

    def __init__(self, store: Store, pairs: int) -> None:
        self.pair, self.slice = signal(Range.below(pairs)), signal(store.slices.index)
        self.candidate = signal()  # and not the best
        self.follows = signal()  # the slice before it was asked for in the clock before
        self.weights, self.bias = Packed(store.weight, store.slices.lanes), signal(store.bias)
        self.opens = signal()  # the answer follows no other


class Peek:
    """The host's read of a best SVM, which holds `valid` until `done`.

    Its slices are in `read` in their order, in the clocks in which `arrived` is set. `done` marks the last.
    """

    def __init__(self, store: Store, pairs: int) -> None:
        self.valid, self.arrived, self.done = signal(), signal(), signal()
        self.pair, self.read = signal(Range.below(pairs)), SvmRead(store, pairs)


@block
def svm_reader(clk: Clock, enable: In, stores: Sequence[Store], read: SvmRead) -> Circuit:
    """Answers `read`, in enabled clocks. A second store's pairs follow the first's."""
    split, count, last = stores[0].pairs, stores[0].slices.count, len(stores) - 1
    is_high, was_high, is_first, was_first = (signal() for _ in range(4))
    addresses = [signal(Range.below(store.weights.depth)) for store in stores]
    svms = [signal(Range.below(store.biases.depth)) for store in stores]
    weights = [signal(store.weights.values) for store in stores]
    biases = [signal(store.bias) for store in stores]

    @always(clk.posedge)
    def fetch() -> None:
        if enable:
            own = read.pair - split if read.pair >= split else read.pair
            address = slice_address(own, read.slice, count)
            follows = count > 1 and read.follows
            for i, store in enumerate(stores):
                if store.has_banks:
                    # The banks may change places while an SVM is being read.
                    bank = svms[i] % 2 if follows else store.best_banks[own] ^ read.candidate
                    addresses[i].next = 2 * address + bank
                    svms[i].next = 2 * own + bank
                else:
                    addresses[i].next = address
                    svms[i].next = own
                weights[i].next = store.weights[addresses[i]]
                if count == 1 or is_first:
                    biases[i].next = store.biases[svms[i]]
            is_high.next = read.pair >= split
            was_high.next = is_high
            is_first.next = not follows
            was_first.next = is_first
            read.opens.next = was_first
            read.weights.word.next = weights[last] if was_high else weights[0]
            read.bias.next = biases[last] if was_high else biases[0]

    return fetch


@block
def svm_writer(
    clk: Clock, rst: Reset, store: Store, share: range, snapshot: SvmWrite, upload: SvmWrite
) -> Circuit:
    """The trainer's `snapshot` becomes the candidate, or without candidates the best. An `upload` to one
    of the pairs `share` becomes the best. A slice of either is in the RAM two clocks later."""
    weights, biases, writing, slices = (
        WritePort(store.weights),
        WritePort(store.biases),
        signal(),
        store.slices,
    )

    @always_comb
    def sift() -> None:
        writing.next = snapshot.valid or (upload.valid and share.start <= upload.pair < share.stop)

    @always(clk.posedge)
    def choose() -> None:
        if writing:
            pair = int(snapshot.pair) if snapshot.valid else upload.pair - share.start
            address = slice_address(pair, snapshot.slice if snapshot.valid else upload.slice, slices.count)
            if store.has_banks:
                bank = store.best_banks[pair] ^ snapshot.valid
                weights.address.next = 2 * address + bank
                biases.address.next = 2 * pair + bank
            else:
                weights.address.next = address
                biases.address.next = pair
            weights.data.next = snapshot.weights if snapshot.valid else upload.weights
            biases.data.next = snapshot.bias if snapshot.valid else upload.bias

    @always_seq(clk.posedge, reset=rst)
    def announce() -> None:
        weights.enable.next = writing
        biases.enable.next = writing and (snapshot.slice if snapshot.valid else upload.slice) == 0
        if not store.has_banks:
            store.published.next = snapshot.valid and snapshot.pair == store.pairs - 1

    writers = ram_writer(clk, weights, store.weights), ram_writer(clk, biases, store.biases)
    return sift, choose, announce, writers


def decision_latency(slices: Slices) -> int:
    """Clocks from the request for an SVM's last slice to its decision."""
    return SVM_READ_LATENCY + slices.dot_latency + 1


@block
def decider(clk: Clock, enable: In, read: SvmRead, x: Packed, for_first: Out, slices: Slices) -> Circuit:
    """Whether w·x + bias >= 0 for the SVM that is being read. Each slice of `x` comes with that of w."""
    score = signal(dot_range(read.weights.lane, FEATURE, slices.count * slices.lanes))
    threshold, late_threshold = signal(-range_of(read.bias)), signal(-range_of(read.bias))

    @always(clk.posedge)
    def compare() -> None:
        if enable:
            threshold.next = -read.bias
            for_first.next = score >= late_threshold

    return (
        sliced_dot(clk, enable, read.opens, read.weights, x, score, slices),
        delay(clk, threshold, late_threshold, slices.dot_latency - 1, enable),
        compare,
    )


class Trials:
    """A validator's use of a reader and a decider, which run while it is `busy`.

    While `valid`, it asks for a slice of a candidate. `x` comes a clock before the answer.
    `for_first` follows the last slice by `decision_latency`.
    """

    def __init__(self, busy: In, store: Store) -> None:
        self.busy, self.valid = busy, signal()
        self.pair, self.slice = signal(Range.below(store.pairs)), signal(store.slices.index)
        self.x, self.for_first = Packed(FEATURE, store.slices.lanes), signal()


@block
def trial_decider(clk: Clock, trials: Trials, store: Store) -> Circuit:
    """A reader and a decider for these trials alone."""
    read, x = SvmRead(store, store.pairs), Packed(FEATURE, len(trials.x))

    @always_comb
    def ask() -> None:
        read.pair.next = trials.pair
        read.slice.next = trials.slice
        read.candidate.next = trials.valid
        read.follows.next = trials.slice != 0

    return (
        ask,
        svm_reader(clk, trials.busy, [store], read),
        delay(clk, trials.x.word, x.word, 1, trials.busy),
        decider(clk, trials.busy, read, x, trials.for_first, store.slices),
    )
