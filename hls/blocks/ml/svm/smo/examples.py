"""The examples, in RAMs that are as wide as a feature vector."""

from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.delay import delay
from hls.blocks.common.words import Packed, word_of
from hls.blocks.ml.svm.pairs import FEATURE
from hls.blocks.ml.svm.smo.sizes import VALIDATION_SHARE, Sizes
from hls.lang.numbers import Range
from hls.lang.signals import Ram, signal, signals

FETCH_LATENCY = 3


class Shelf:
    """Up to `rows` examples of each class. Class c starts at the address c * rows.

    Each pipeline reads through one of `ports`. Nothing is written during training, so a second
    pipeline borrows the port that writes, and needs no copy of the largest RAMs.
    """

    def __init__(self, sizes: Sizes, rows: int) -> None:
        self.rows = rows
        self.ram = Ram(word_of(FEATURE, sizes.features), sizes.classes * max(1, rows))
        self.counts = signals(Range(0, max(1, rows)), sizes.classes)
        self.taking = signal()  # the newest example is for this shelf
        self.ports = [ShelfPort(self, borrowed=number > 0) for number in range(len(sizes.shares))]


class ShelfPort:
    """The writer serves a `borrowed` one: while `reading`, `word` follows `address` by two clocks."""

    def __init__(self, shelf: Shelf, borrowed: bool) -> None:
        self.shelf, self.borrowed = shelf, borrowed
        self.reading = signal()
        self.address, self.word = signal(Range.below(shelf.ram.depth)), signal(shelf.ram.values)


class Examples:
    def __init__(self, sizes: Sizes) -> None:
        self.training, self.validation = Shelf(sizes, sizes.rows), Shelf(sizes, sizes.validation_rows)
        self.largest_count = signal(sizes.row_count)  # of training examples
        self.newest = Packed(FEATURE, sizes.features)
        self.newest_label = signal(Range.below(sizes.classes))


class Fetch:
    """Asks for an example as x2. With `keep`, it serves as x1 from the next clock on."""

    def __init__(self, sizes: Sizes) -> None:
        self.label = signal(Range.below(sizes.classes))
        self.row = signal(sizes.row)
        self.keep = signal()


@block
def _shelf_writer(clk: Any, rst: Any, examples: Examples, shelf: Shelf) -> Any:
    rows, counts, label = shelf.rows, shelf.counts, examples.newest_label
    writing, address, word = signal(), signal(Range.below(shelf.ram.depth)), signal(shelf.ram.values)
    port = shelf.ports[-1]
    lends = port.borrowed

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        writing.next = shelf.taking
        if shelf.taking:
            counts[label].next = counts[label] + 1

    @always(clk.posedge)
    def write() -> None:
        # One address, and a read with every write: that is one port of a block RAM.
        if lends and (writing or port.reading):
            port.word.next = shelf.ram[address]
        if writing:
            shelf.ram[address].next = word
        if shelf.taking:
            address.next = label * rows + counts[label]
            word.next = examples.newest.word
        elif lends and port.reading:
            address.next = port.address

    return count, write


@block
def example_writer(
    clk: Any, rst: Any, offered: Any, label: Any, x: list[Any], examples: Examples, sizes: Sizes
) -> Any:
    """Adds `x` to the class `label`, unless that is full. A reset empties every class.

    It is held back for validation if it is a fourth one, or if training has no room for it.
    """
    training, validation = examples.training, examples.validation
    rows, validation_rows, features, bits = training.rows, validation.rows, sizes.features, FEATURE.bits
    arrived = signal()

    @always(clk.posedge)
    def take() -> None:
        if offered:
            examples.newest_label.next = label
            for i in range(features):
                examples.newest.word.next[(i + 1) * bits : i * bits] = x[i][bits:]

    @always_comb
    def choose_shelf() -> None:
        trained_on = training.counts[examples.newest_label]
        held = validation.counts[examples.newest_label] if validation_rows else 0
        is_due = (trained_on + held + 1) % VALIDATION_SHARE == 0
        hold_back = held != validation_rows and (is_due or trained_on == rows)
        validation.taking.next = arrived and hold_back
        training.taking.next = arrived and not hold_back and trained_on != rows

    @always_seq(clk.posedge, reset=rst)
    def follow_largest() -> None:
        arrived.next = offered
        if training.taking and training.counts[examples.newest_label] == examples.largest_count:
            examples.largest_count.next = examples.largest_count + 1

    writers = [_shelf_writer(clk, rst, examples, shelf) for shelf in (training, validation) if shelf.rows]
    return take, choose_shelf, follow_largest, writers


@block
def shelf_reader(clk: Any, busy: Any, port: ShelfPort, label: Any, row: Any, x: Packed) -> Any:
    """`x` follows `label` and `row` by FETCH_LATENCY clocks."""
    rows, ram = port.shelf.rows, port.shelf.ram

    if port.borrowed:

        @always_comb
        def ask() -> None:
            port.reading.next = busy
            port.address.next = label * rows + (row if row < rows else 0)

        return ask, delay(clk, port.word, x.word, 1, busy)

    address, word = signal(Range.below(ram.depth)), signal(ram.values)

    @always(clk.posedge)
    def read() -> None:
        if busy:
            x.word.next = word
            word.next = ram[address]
            if row < rows:
                address.next = label * rows + row

    return read


@block
def example_reader(clk: Any, busy: Any, fetch: Fetch, port: ShelfPort, x1: Packed, x2: Packed) -> Any:
    """`x1` and `x2` follow `fetch` by FETCH_LATENCY clocks."""
    keep = signal()

    @always(clk.posedge)
    def hold_first() -> None:
        if busy and keep:
            x1.word.next = x2.word

    return (
        shelf_reader(clk, busy, port, fetch.label, fetch.row, x2),
        delay(clk, fetch.keep, keep, FETCH_LATENCY, busy),
        hold_first,
    )
