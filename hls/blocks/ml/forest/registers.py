"""The registers of the stage `forest`. docs/forest.md says how to use them."""

import dataclasses
from typing import Any

from myhdl import always, always_comb, always_seq, block, concat

from hls.blocks.ml.forest.layout import Layout
from hls.blocks.ml.forest.walker import Vectors
from hls.lang.numbers import Range, UInt
from hls.lang.registers import Register, RegisterBus
from hls.lang.signals import signal
from hls.lang.stream import Stream

STATUS, COUNT, PREDICTED, TIE, CLASSIFY, QUERY_TIE, QUERY_PREDICTED = 0x00, 0x01, 0x02, 0x04, 0x08, 0x09, 0x0A
LOADING = 0x0C
TREES, CLASSES, FEATURES, DEPTH, ADDRESS_BITS = 0x10, 0x12, 0x14, 0x16, 0x17
FEATURE_BITS, SIGNED, SHARE_BITS = 0x18, 0x19, 0x1A
WINDOW, SCORES, LAST_FEATURES, QUERY = 0x100, 0x400, 0x800, 0xC00
WINDOW_BYTES, PAGE, SCORE_BYTES = 0x100, 0x400, 4
IS_BUSY, HAS_RESULT, IS_ASKING, HAS_REFUSED = 1, 2, 4, 8


def register_map(layout: Layout) -> list[Register]:
    """With what each holds after a reset. The last results are kept through one."""
    vector = layout.features * layout.value_bytes
    values = {STATUS: 0, COUNT: 0, LOADING: 0, **_sizes(layout)}
    registers = [
        Register("status", STATUS, 1, "r", "1: busy; 2: has a result; 4: a query is open; 8: refused a byte"),
        Register("count", COUNT, 1, "r", "Vectors taken from the stream, modulo 256"),
        Register("predicted", PREDICTED, 2, "r", "The class of the stream's last vector"),
        Register("tie", TIE, 1, "r", "1: that was a tie"),
        Register("classify", CLASSIFY, 1, "w", "1: classify `query`"),
        Register("query_tie", QUERY_TIE, 1, "r", "1: the last query was a tie"),
        Register("query_predicted", QUERY_PREDICTED, 2, "r", "The class of the last query"),
        Register("loading", LOADING, 1, "rw", "1: hold the stream and rewind `window`; 0: go on"),
        Register("trees", TREES, 2, "r", "The number of tables"),
        Register("classes", CLASSES, 2, "r", "The number of classes"),
        Register("features", FEATURES, 2, "r", "The number of features"),
        Register("depth", DEPTH, 1, "r", "The most levels below a root"),
        Register("address_bits", ADDRESS_BITS, 1, "r", "A table has 2^address_bits words"),
        Register("feature_bits", FEATURE_BITS, 1, "r", "The width of a feature"),
        Register("signed", SIGNED, 1, "r", "1: features are signed"),
        Register("share_bits", SHARE_BITS, 1, "r", "The width of a probability, or 0 for a majority vote"),
        Register("window", WINDOW, WINDOW_BYTES, "w", "At any of its addresses, the next byte of the tables"),
        Register(
            "scores", SCORES, min(PAGE, SCORE_BYTES * layout.classes), "r", "Of the stream's last vector"
        ),
        Register("last_features", LAST_FEATURES, vector, "r", "The stream's last vector"),
        Register("query", QUERY, vector, "w", "The host's own vector"),
    ]
    return [
        dataclasses.replace(each, value=values.get(each.address), stores=int(each.address == LOADING))
        for each in registers
    ]


def _sizes(layout: Layout) -> dict[int, int]:
    return {
        **{TREES: layout.trees, CLASSES: layout.classes, FEATURES: layout.features, DEPTH: layout.depth},
        **{ADDRESS_BITS: layout.address_bits, FEATURE_BITS: layout.value.bits},
        **{SIGNED: int(layout.value.signed), SHARE_BITS: layout.share_bits or 0},
    }


class Host:
    """What the registers share with the rest of the stage."""

    def __init__(self, layout: Layout) -> None:
        self.busy, self.has_result, self.count = signal(), signal(), signal(UInt[8])
        self.asks, self.answered = signal(), signal()
        self.predicted, self.tie = signal(Range.below(layout.classes)), signal()
        self.loading, self.store = signal(), signal()
        self.place = signal(Range(0, layout.trees * layout.words))  # of `word`, through all the tables
        self.word = signal(layout.word)


@block
def _writes(
    clk: Any, rst: Any, bus: RegisterBus, host: Host, vectors: Vectors, refused: Any, layout: Layout
) -> Any:
    """Bytes gather in one shift register. A node or a feature is stored with its highest byte."""
    word_bytes, value_bytes, end = layout.word_bytes, layout.value_bytes, layout.trees * layout.words
    features, signed, bits = layout.features, layout.value.signed, 8 * max(word_bytes, value_bytes)
    word_at, value_at = bits - 8 * word_bytes, bits - 8 * value_bytes
    word_end, value_end = word_at + layout.word.bits, value_at + layout.value.bits
    gathered, position = signal(UInt[bits]), signal(Range.below(word_bytes))

    @always_seq(clk.posedge, reset=rst)
    def control() -> None:
        host.store.next = False
        vectors.query.enable.next = False
        if host.store and host.place < end:
            host.place.next = host.place + 1
        if host.answered:
            host.asks.next = False
        if bus.write:
            if bus.address >= QUERY:
                is_highest = bus.address % value_bytes == value_bytes - 1
                vectors.query.enable.next = is_highest and bus.address % PAGE // value_bytes < features
            elif bus.address // WINDOW_BYTES == WINDOW // WINDOW_BYTES:
                if host.loading and not host.busy and not refused and host.place < end:
                    host.store.next = position == word_bytes - 1
                    position.next = position + 1 if position < word_bytes - 1 else 0
                else:
                    refused.next = True
            elif bus.address == CLASSIFY and bus.wdata[0]:
                host.asks.next = True
            elif bus.address == LOADING:
                host.loading.next = bus.wdata[0]
                if bus.wdata[0]:
                    host.place.next = 0
                    position.next = 0
                    refused.next = False

    @always(clk.posedge)
    def gather() -> None:
        if bus.write:
            gathered.next = int(bus.wdata) << bits - 8 | gathered >> 8
            feature = bus.address % PAGE // value_bytes % (1 << len(vectors.query.address))
            vectors.query.address.next = min(feature, features - 1)

    @always_comb
    def split() -> None:
        host.word.next = gathered[word_end:word_at]
        value = gathered[value_end:value_at]
        vectors.query.data.next = value.signed() if signed else value

    return control, gather, split


@block
def forest_registers(
    clk: Any, rst: Any, bus: RegisterBus, host: Host, vectors: Vectors, out: Stream, layout: Layout
) -> Any:
    features, classes, value_bytes = layout.features, layout.classes, layout.value_bytes
    status, refused = signal(UInt[4]), signal()
    values = {
        **{STATUS: status, COUNT: host.count, PREDICTED: out.predicted, TIE: out.tie},
        **{QUERY_TIE: host.tie, QUERY_PREDICTED: host.predicted, LOADING: host.loading},
        **_sizes(layout),
    }
    readable = tuple(
        (register.address + n, values[register.address], 8 * n)
        for register in register_map(layout)
        if register.address in values
        for n in range(register.size)
    )

    @always_comb
    def summarise() -> None:
        status.next = concat(refused, host.asks, host.has_result, host.busy)

    @always_seq(clk.posedge, reset=rst)
    def acknowledge() -> None:
        bus.done.next = bus.read or bus.write

    @always(clk.posedge)
    def read() -> None:
        if bus.read:
            page, offset = bus.address // PAGE, bus.address % PAGE
            feature, label = offset // value_bytes, offset // SCORE_BYTES
            bus.rdata.next = 0
            if page == LAST_FEATURES // PAGE and feature < features:
                bus.rdata.next = (int(vectors.streamed[feature]) >> 8 * (offset % value_bytes)) % 256
            elif page == SCORES // PAGE and label < classes:
                bus.rdata.next = (int(out.scores[label]) >> 8 * (offset % SCORE_BYTES)) % 256
            for address, value, low in readable:
                if bus.address == address:
                    bus.rdata.next = (int(value) >> low) % 256

    return summarise, acknowledge, read, _writes(clk, rst, bus, host, vectors, refused, layout)
