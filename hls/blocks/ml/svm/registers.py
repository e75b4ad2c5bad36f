"""The registers of the stage `svm`. docs/svm.md says how to use them."""

import dataclasses

from myhdl import always, always_comb, always_seq, block, concat

from hls.blocks.common.register_bank import RegisterBank
from hls.blocks.ml.svm.slices import slice_at
from hls.blocks.ml.svm.smo.examples import Examples
from hls.blocks.ml.svm.smo.schedule import Control
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.blocks.ml.svm.store import Peek, Store, SvmWrite
from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.registers import Register, RegisterBus
from hls.lang.signals import signal

IS_TRAINING, HAS_MODEL, HAS_NEW_EXAMPLES, HAS_REFUSED = 1, 2, 4, 8

# The SVMs and their hits are in memories, which a reset leaves.
REGISTERS = [
    Register("mode", 0x00, 1, "rw", "1: new examples wait for `start`, once there is a model", 0, stores=1),
    Register("start", 0x01, 1, "w", "1: train from zero, and go on classifying meanwhile"),
    Register(
        "status", 0x02, 1, "r", "1: training; 2: has a model; 4: has new examples; 8: refused a write", 0
    ),
    Register(
        "epochs", 0x04, 2, "rw", "Training ends with the first epoch that reaches this number", stores=0xFFFF
    ),
    Register("epochs_done", 0x06, 2, "r", "Of the present or the last training", 0),
    Register("classes", 0x08, 2, "r", "The number of classes"),
    Register("features", 0x0A, 2, "r", "The number of features"),
    Register("weight_bits", 0x0C, 1, "r", "The width of a weight"),
    Register("bias_bits", 0x0D, 1, "r", "The width of a bias"),
    Register("class", 0x10, 1, "rw", "Chooses the class of the next two", 0, stores=0xFF),
    Register("training_rows", 0x12, 2, "r", "Its examples that are trained on", 0),
    Register("validation_rows", 0x14, 2, "r", "Its examples that are held back", 0),
    Register("pair", 0x18, 2, "rw", "Chooses the SVM of the next two, and rewinds the window", 0, 0xFFFF),
    Register("hits", 0x1A, 2, "r", "Validation examples that its best weights got right"),
    Register("window", 0x1C, 1, "rw", "The next byte of the SVM. After the last, `pair` moves on."),
]


def register_map(sizes: Sizes) -> list[Register]:
    """With the values that depend on the sizes."""
    values = {"epochs": sizes.epochs, "classes": sizes.classes, **dataclasses.asdict(sizes.layout)}
    return [dataclasses.replace(each, value=values.get(each.name, each.value)) for each in REGISTERS]


class Host:
    """What the registers share with the rest of the stage."""

    def __init__(self, control: Control, store: Store, sizes: Sizes) -> None:
        self.control = control
        self.manual, self.start = signal(), signal()
        self.has_model, self.has_new_examples = signal(), signal()
        self.peek, self.upload = Peek(store, sizes.pairs), SvmWrite(store, sizes.pairs)


@block
def _window_reader(clk: Clock, peek: Peek, position: In, byte: Out, sizes: Sizes) -> Circuit:
    """Joins the slices of the SVM that is being read, and picks the byte at `position`."""
    weights, bias, layout = peek.read.weights.word, peek.read.bias, sizes.layout
    width = len(weights)
    low = sizes.slices.last * width
    earlier = signal(UInt[max(1, low)])  # every slice but the last

    @always(clk.posedge)
    def pick() -> None:
        if low > 0 and peek.arrived:
            earlier.next = (int(weights) << low | earlier) >> width
        if peek.done:
            svm = int(concat(bias[layout.bias_bits :], weights[layout.bias_offset - low :])) << low
            byte.next = ((svm | earlier if low > 0 else svm) >> 8 * position) % 256

    return pick


@block
def _window(
    clk: Clock,
    rst: Reset,
    bank: RegisterBank,
    host: Host,
    in_window: In,
    refused: Out,
    has_written: Out,
    sizes: Sizes,
) -> Circuit:
    """Moves through the SVMs byte by byte. One that is being written takes effect with its last byte.

    `has_written` ends any write on the bus. That of a last byte lasts until the last slice has left.
    """
    bus, pairs, layout, slices, upload = bank.bus, sizes.pairs, sizes.layout, sizes.slices, host.upload
    size, bits, width = layout.bytes, layout.word.bits, len(upload.weights)
    top, at_pair = 8 * (size - 1), bank.selected("pair")
    pair, byte = bank.reading("pair"), bank.reading("window")
    position, written = signal(Range.below(size)), signal(Range(0, size))
    gathered = signal(UInt[top])  # every byte but the last
    sending, index = signal(), signal(slices.index)

    @always_comb
    def send() -> None:
        is_last = bus.write and in_window and position == size - 1
        is_sound = written == size - 1 and pair < pairs and not host.control.busy
        is_sending = (is_last and is_sound) or index != 0
        sending.next = is_sending
        has_written.next = index == slices.last if is_sending else bus.write

    @always_seq(clk.posedge, reset=rst)
    def move() -> None:
        upload.valid.next = sending
        index.next = index + 1 if sending and index != slices.last else 0
        refused.next = bus.write and in_window and position == size - 1 and not sending
        if bus.write and at_pair:  # which lies at an even address
            pair.next = concat(bus.wdata, pair[8:]) if bus.address[0] else concat(pair[16:8], bus.wdata)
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
        if sending:
            svm = int(concat(bus.wdata[bits - top :], gathered))
            upload.pair.next = host.peek.pair
            upload.slice.next = index
            upload.weights.next = slice_at(svm % (1 << layout.bias_offset), index, width, slices.count)
            sign = 1 << layout.bias_bits - 1
            upload.bias.next = (svm >> layout.bias_offset ^ sign) - sign
        if bus.write and in_window and position != size - 1:
            gathered.next = int(bus.wdata) << top - 8 | gathered >> 8

    return send, move, carry, _window_reader(clk, host.peek, position, byte, sizes)


@block
def svm_registers(
    clk: Clock,
    rst: Reset,
    bus: RegisterBus,
    host: Host,
    examples: Examples,
    stores: list[Store],
    sizes: Sizes,
) -> Circuit:
    """A write takes one clock, and a read two. At `window`, they may wait for the slices of an SVM."""
    bank, control, peek = RegisterBank(bus, register_map(sizes)), host.control, host.peek
    bank.drive("mode", host.manual)
    bank.drive("start", host.start)
    bank.drive("epochs", control.epochs)
    bank.show("epochs_done", control.epochs_done)
    label, status, hits = bank.setting("class"), bank.reading("status"), bank.reading("hits")
    training_rows, validation_rows = bank.reading("training_rows"), bank.reading("validation_rows")
    at_status, in_window = bank.selected("status"), bank.selected("window")
    has_refused, refused, has_written, is_ready, finish = (signal() for _ in range(5))

    @always_seq(clk.posedge, reset=rst)
    def serve() -> None:
        is_ready.next = (bus.read and not in_window) or (peek.valid and peek.done)
        peek.valid.next = (bus.read and in_window) or (peek.valid and not peek.done)
        if refused or (host.start and control.busy):
            has_refused.next = True
        elif is_ready and at_status:
            has_refused.next = False

    @always_comb
    def end_access() -> None:
        finish.next = has_written or is_ready

    @always(clk.posedge)
    def look_up() -> None:
        if bus.read:
            status.next = concat(has_refused, host.has_new_examples, host.has_model, control.busy)
            training_rows.next = examples.training.counts[label] if label < sizes.classes else 0
            if sizes.validation:
                validation_rows.next = examples.validation.counts[label] if label < sizes.classes else 0
                for n, store in enumerate(stores):
                    if 0 <= peek.pair - n * sizes.pairs_each < sizes.pairs_each:
                        hits.next = store.best_hits[peek.pair - n * sizes.pairs_each]

    window = _window(clk, rst, bank, host, in_window, refused, has_written, sizes)
    return serve, end_access, look_up, window, bank.hardware(clk, rst, finish)
