"""The examples, in RAMs that are as wide as a slice of a feature vector."""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.delay import delay
from hls.blocks.common.words import Packed, word_of
from hls.blocks.ml.svm.pairs import FEATURE
from hls.blocks.ml.svm.slices import slice_address
from hls.blocks.ml.svm.smo.sizes import VALIDATION_SHARE, Sizes
from hls.blocks.ml.svm.smo.token import Issue
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Inputs, Reset
from hls.lang.signals import Ram, signal, signals

FETCH_LATENCY = 3  # a bank's two clocks, and a register


class Bank:
    """Up to `rows` examples of each class. Class c starts with the vector c * rows.

    Each pipeline reads through one of `ports`. Nothing is written during training, so a second
    pipeline borrows the port that writes, and needs no copy of the largest RAMs.
    """

    def __init__(self, sizes: Sizes, rows: int) -> None:
        self.rows, self.slices = rows, sizes.slices.count
        self.ram = Ram(word_of(FEATURE, sizes.slices.lanes), sizes.classes * max(1, rows) * self.slices)
        self.counts = signals(Range(0, max(1, rows)), sizes.classes)
        self.taking = signal()  # the newest slice is for this bank
        self.ports = [BankPort(self, borrowed=number > 0) for number in range(len(sizes.shares))]


class BankPort:
    """The writer serves a `borrowed` one: while `reading`, `word` follows `address` by two clocks."""

    def __init__(self, bank: Bank, borrowed: bool) -> None:
        self.bank, self.borrowed = bank, borrowed
        self.reading = signal()
        self.address, self.word = signal(Range.below(bank.ram.depth)), signal(bank.ram.values)


class Examples:
    """The examples to train on, those that are held back, and the slice on its way to either."""

    def __init__(self, sizes: Sizes) -> None:
        self.training, self.validation = Bank(sizes, sizes.rows), Bank(sizes, sizes.validation_rows)
        self.largest_count = signal(sizes.row_count)  # of training examples
        self.slices = sizes.slices
        self.next_slice = signal(sizes.slices.index)  # of the example on offer
        self.newest, self.newest_slice = Packed(FEATURE, sizes.slices.lanes), signal(sizes.slices.index)
        self.newest_label = signal(Range.below(sizes.classes))


@block
def _bank_writer(clk: Clock, rst: Reset, examples: Examples, bank: Bank) -> Circuit:
    """Stores the newest slice two clocks after `taking`, and serves a borrowed port."""
    rows, counts, label = bank.rows, bank.counts, examples.newest_label
    writing, address, word = signal(), signal(Range.below(bank.ram.depth)), signal(bank.ram.values)
    port = bank.ports[-1]

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        writing.next = bank.taking
        if bank.taking and examples.newest_slice == examples.slices.last:
            counts[label].next = counts[label] + 1

    @always(clk.posedge)
    def write() -> None:
        # One address, and a read with every write: that is one port of a block RAM.
        if port.borrowed and (writing or port.reading):
            port.word.next = bank.ram[address]
        if writing:
            bank.ram[address].next = word
        if bank.taking:
            address.next = slice_address(label * rows + counts[label], examples.newest_slice, bank.slices)
            word.next = examples.newest.word
        elif port.borrowed and port.reading:
            address.next = port.address

    return count, write


@block
def example_writer(clk: Clock, rst: Reset, offered: In, label: In, x: Inputs, examples: Examples) -> Circuit:
    """Adds `x` to the class `label`, unless that is full. A reset empties every class.

    It is held back for validation if it is a fourth one, or if training has no room for it. It must be
    `offered` for as many clocks as it has slices, and counts only with the last.
    """
    training, validation = examples.training, examples.validation
    rows, validation_rows, features, bits = training.rows, validation.rows, len(x), FEATURE.bits
    arrived, index, lanes, last = signal(), examples.next_slice, examples.slices.lanes, examples.slices.last

    @always(clk.posedge)
    def take() -> None:
        if offered:
            examples.newest_label.next = label
            examples.newest_slice.next = index
            for lane in range(lanes):
                chosen = 0
                for i in range(lane, features, lanes):
                    chosen |= int(x[i][bits:]) if last == 0 or index == i // lanes else 0
                examples.newest.word.next[(lane + 1) * bits : lane * bits] = chosen

    @always_comb
    def choose_bank() -> None:
        trained_on = training.counts[examples.newest_label]
        held = validation.counts[examples.newest_label] if validation_rows else 0
        is_due = (trained_on + held + 1) % VALIDATION_SHARE == 0
        hold_back = held != validation_rows and (is_due or trained_on == rows)
        validation.taking.next = arrived and hold_back
        training.taking.next = arrived and not hold_back and trained_on != rows

    @always_seq(clk.posedge, reset=rst)
    def follow_largest() -> None:
        arrived.next = offered
        index.next = index + 1 if offered and index != last else 0
        is_whole = training.taking and examples.newest_slice == last
        if is_whole and training.counts[examples.newest_label] == examples.largest_count:
            examples.largest_count.next = examples.largest_count + 1

    writers = [_bank_writer(clk, rst, examples, bank) for bank in (training, validation) if bank.rows]
    return take, choose_bank, follow_largest, writers


@block
def bank_reader(clk: Clock, busy: In, port: BankPort, label: In, row: In, index: In, x: Packed) -> Circuit:
    """The slice `x` follows `label`, `row` and its `index` by two clocks. It comes straight from the RAM."""
    rows, ram, slices = port.bank.rows, port.bank.ram, port.bank.slices

    if port.borrowed:

        @always_comb
        def ask() -> None:
            port.reading.next = busy
            port.address.next = slice_address(label * rows + (row if row < rows else 0), index, slices)

        @always_comb
        def answer() -> None:
            x.word.next = port.word

        return ask, answer

    address = signal(Range.below(ram.depth))

    @always(clk.posedge)
    def read() -> None:
        if busy:
            x.word.next = ram[address]
            if row < rows:
                address.next = slice_address(label * rows + row, index, slices)

    return read


@block
def example_reader(clk: Clock, busy: In, issue: Issue, port: BankPort, x1: Packed, x2: Packed) -> Circuit:
    """`x1` and `x2` follow `issue` by FETCH_LATENCY clocks."""
    token, keep, slices = issue.token, signal(), port.bank.slices
    kept = x1.word if slices == 1 else signal(port.bank.ram.values)
    fetched = Packed(FEATURE, len(x2))

    @always(clk.posedge)
    def hold_first() -> None:
        if busy:
            kept.next = x2.word if keep else x1.word

    return (
        bank_reader(clk, busy, port, issue.label, token.second.row, token.slice, fetched),
        delay(clk, fetched.word, x2.word, 1, busy),
        delay(clk, issue.keep, keep, FETCH_LATENCY, busy),
        hold_first,
        delay(clk, kept, x1.word, slices - 1, busy) if slices > 1 else [],  # its slices go round
    )
