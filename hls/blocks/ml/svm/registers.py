"""The registers of the stage `svm`. docs/svm.md says how to use them."""

import dataclasses
from typing import Any

from myhdl import always, always_seq, block, concat

from hls.blocks.ml.svm.smo.examples import Examples
from hls.blocks.ml.svm.smo.schedule import Control
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.blocks.ml.svm.store import Access
from hls.lang.numbers import Range, UInt
from hls.lang.registers import Register, RegisterBus
from hls.lang.signals import Ram, signal

MODE, START, STATUS, EPOCHS, EPOCHS_DONE = 0x00, 0x01, 0x02, 0x04, 0x06
CLASSES, FEATURES, WEIGHT_BITS, BIAS_BITS = 0x08, 0x0A, 0x0C, 0x0D
CLASS, TRAINING_ROWS, VALIDATION_ROWS = 0x10, 0x12, 0x14
PAIR, HITS, WINDOW = 0x18, 0x1A, 0x1C
IS_TRAINING, HAS_MODEL, HAS_NEW_EXAMPLES, HAS_REFUSED = 1, 2, 4, 8

REGISTERS = [
    Register("mode", MODE, 1, "rw", "1: new examples wait for `start`, once there is a model"),
    Register("start", START, 1, "w", "1: train from zero, and go on answering meanwhile"),
    Register(
        "status", STATUS, 1, "r", "1: training; 2: has a model; 4: has new examples; 8: refused a write"
    ),
    Register("epochs", EPOCHS, 2, "rw", "Training ends with the first epoch that reaches this number"),
    Register("epochs_done", EPOCHS_DONE, 2, "r", "Of the present or the last training"),
    Register("classes", CLASSES, 2, "r", "The number of classes"),
    Register("features", FEATURES, 2, "r", "The number of features"),
    Register("weight_bits", WEIGHT_BITS, 1, "r", "The width of a weight"),
    Register("bias_bits", BIAS_BITS, 1, "r", "The width of a bias"),
    Register("class", CLASS, 1, "rw", "Chooses the class of the next two"),
    Register("training_rows", TRAINING_ROWS, 2, "r", "Its examples that are trained on"),
    Register("validation_rows", VALIDATION_ROWS, 2, "r", "Its examples that are held back"),
    Register("pair", PAIR, 2, "rw", "Chooses the SVM of the next two, and rewinds the window"),
    Register("hits", HITS, 2, "r", "Validation examples that its best weights got right"),
    Register("window", WINDOW, 1, "rw", "The next byte of the SVM. After the last, `pair` moves on."),
]


def register_map(sizes: Sizes) -> list[Register]:
    """With what each holds after a reset. The SVMs and their hits are in memories, which it leaves."""
    layout = sizes.layout
    values = {MODE: 0, STATUS: 0, EPOCHS: sizes.epochs, EPOCHS_DONE: 0, CLASS: 0, PAIR: 0}
    values |= {CLASSES: sizes.classes, FEATURES: layout.features, TRAINING_ROWS: 0, VALIDATION_ROWS: 0}
    values |= {WEIGHT_BITS: layout.weight_bits, BIAS_BITS: layout.bias_bits}
    stores = {MODE: 1, EPOCHS: 0xFFFF, CLASS: 0xFF, PAIR: 0xFFFF}
    return [
        dataclasses.replace(each, value=values.get(each.address), stores=stores.get(each.address, 0))
        for each in REGISTERS
    ]


class Host:
    """What the registers share with the rest of the stage."""

    def __init__(self, sizes: Sizes) -> None:
        self.manual, self.start = signal(), signal()
        self.has_model, self.has_new_examples = signal(), signal()
        self.peek, self.peeked = Access(sizes.pairs, signal(sizes.layout.word)), signal()
        self.upload = Access(sizes.pairs, signal(sizes.layout.word))


@block
def _window(
    clk: Any,
    rst: Any,
    bus: RegisterBus,
    busy: Any,
    host: Host,
    pair: Any,
    byte: Any,
    refused: Any,
    sizes: Sizes,
) -> Any:
    """Moves through the SVMs byte by byte. One that is being written takes effect with its last byte."""
    pairs, size, bits = sizes.pairs, sizes.layout.bytes, sizes.layout.word.bits
    top = 8 * (size - 1)
    position, written = signal(Range.below(size)), signal(Range(0, size))
    gathered = signal(UInt[top])  # every byte but the last

    @always_seq(clk.posedge, reset=rst)
    def move() -> None:
        in_window = bus.address == WINDOW
        host.upload.valid.next = False
        refused.next = False
        if bus.write and in_window and position == size - 1:
            is_sound = written == size - 1 and pair < pairs and not busy
            host.upload.valid.next = is_sound
            refused.next = not is_sound
        if bus.write and (bus.address == PAIR or bus.address == PAIR + 1):
            pair.next = concat(pair[16:8], bus.wdata) if bus.address == PAIR else concat(bus.wdata, pair[8:])
            position.next = 0
            written.next = 0
        elif bus.done and in_window and position == size - 1:
            pair.next = pair + 1 if pair < pairs - 1 else 0
            position.next = 0
            written.next = 0
        elif bus.done and in_window:
            position.next = position + 1
        elif bus.write and in_window:
            written.next = written + 1

    @always(clk.posedge)
    def carry() -> None:
        host.peek.pair.next = pair if pair < pairs else 0
        if host.peek.valid and host.peeked:
            byte.next = (host.peek.word >> 8 * position) % 256
        if bus.write and bus.address == WINDOW:
            host.upload.pair.next = host.peek.pair
            if position == size - 1:
                host.upload.word.next = concat(bus.wdata[bits - top :], gathered)
            else:
                gathered.next = int(bus.wdata) << top - 8 | gathered >> 8

    return move, carry


@block
def svm_registers(
    clk: Any,
    rst: Any,
    bus: RegisterBus,
    host: Host,
    control: Control,
    examples: Examples,
    best_hits: list[Ram],
    sizes: Sizes,
) -> Any:
    classes, validates, layout = sizes.classes, sizes.validation, sizes.layout
    label, pair, byte, status = signal(UInt[8]), signal(UInt[16]), signal(UInt[8]), signal(UInt[4])
    training_rows, validation_rows, hits = (signal(UInt[16]) for _ in range(3))
    has_refused, refused, fetched, looked_up = signal(), signal(), signal(), signal()
    values = (
        *(
            (MODE, host.manual),
            (STATUS, status),
            (EPOCHS, control.epochs),
            (EPOCHS_DONE, control.epochs_done),
        ),
        *((CLASSES, classes), (FEATURES, layout.features)),
        *((WEIGHT_BITS, layout.weight_bits), (BIAS_BITS, layout.bias_bits)),
        *((CLASS, label), (TRAINING_ROWS, training_rows), (VALIDATION_ROWS, validation_rows)),
        *((PAIR, pair), (HITS, hits), (WINDOW, byte)),
    )
    low_hits, high_hits, split, is_split = best_hits[0], best_hits[-1], sizes.pairs_each, len(best_hits) > 1
    size_at = {register.address: register.size for register in REGISTERS}
    readable = tuple(
        (address + n, value, 8 * n) for address, value in values for n in range(size_at[address])
    )

    @always_seq(clk.posedge, reset=rst)
    def serve() -> None:
        host.start.next = False
        looked_up.next = bus.read and bus.address != WINDOW
        fetched.next = host.peek.valid and host.peeked
        bus.done.next = bus.write or looked_up or fetched
        if bus.read and bus.address == WINDOW:
            host.peek.valid.next = True
        elif host.peeked:
            host.peek.valid.next = False
        if refused or (host.start and control.busy):
            has_refused.next = True
        elif looked_up and bus.address == STATUS:
            has_refused.next = False
        if bus.write:
            if bus.address == MODE:
                host.manual.next = bus.wdata[0]
            elif bus.address == START:
                host.start.next = bus.wdata[0]
            elif bus.address == EPOCHS:
                control.epochs.next = concat(control.epochs[16:8], bus.wdata)
            elif bus.address == EPOCHS + 1:
                control.epochs.next = concat(bus.wdata, control.epochs[8:])
            elif bus.address == CLASS:
                label.next = bus.wdata

    @always(clk.posedge)
    def look_up() -> None:
        if bus.read:
            status.next = concat(has_refused, host.has_new_examples, host.has_model, control.busy)
            training_rows.next = examples.training.counts[label] if label < classes else 0
            if validates:
                validation_rows.next = examples.validation.counts[label] if label < classes else 0
                if is_split and host.peek.pair >= split:
                    hits.next = high_hits[host.peek.pair - split]
                else:
                    hits.next = low_hits[host.peek.pair]
        if looked_up or fetched:
            bus.rdata.next = 0
            for address, value, low in readable:
                if bus.address == address:
                    bus.rdata.next = (int(value) >> low) % 256

    return serve, look_up, _window(clk, rst, bus, control.busy, host, pair, byte, refused, sizes)
