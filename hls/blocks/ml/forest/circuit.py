"""The whole forest: comparators, the count, and an arbiter between the stream and the host."""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.sideband import tag_of
from hls.blocks.ml.forest.count import Verdict, count_votes
from hls.blocks.ml.forest.layout import Layout
from hls.blocks.ml.forest.registers import Host, forest_registers
from hls.blocks.ml.forest.walker import Vectors, Walk, comparator, walk_sequence
from hls.lang.ports import Circuit, Clock, Reset
from hls.lang.registers import RegisterBus
from hls.lang.signals import Ram, signal, signals
from hls.lang.stream import Stream


@block
def _table_writer(clk: Clock, host: Host, table: Ram, number: int) -> Circuit:
    """Stores those of the host's words that fall in the RAM `number`."""
    words = table.depth
    span = 1 << (words - 1).bit_length()

    @always(clk.posedge)
    def write() -> None:
        address = host.place % span
        if host.store and host.place // span == number and address < words:
            table[address].next = host.word

    return write


@block
def _arbiter(
    clk: Clock, rst: Reset, inp: Stream, out: Stream, host: Host, vectors: Vectors, verdict: Verdict
) -> Circuit:
    """The host goes first. A vector waits outside until the output is free, and so blocks no query."""
    features, classes = len(vectors.streamed), len(verdict.scores)
    tag_in, tag_out, take = tag_of(inp), tag_of(out), signal()

    @always_comb
    def grant() -> None:
        is_free = not host.busy and not host.loading
        is_open = is_free and not host.asks and not out.valid
        inp.ready.next = is_open
        take.next = is_open and inp.valid
        vectors.start.next = (is_open and inp.valid) or (is_free and host.asks)
        host.query_done.next = verdict.done and vectors.is_query

    @always_seq(clk.posedge, reset=rst)
    def control() -> None:
        if out.ready:
            out.valid.next = False
        if take:
            host.count.next = (host.count + 1) % 256
        if vectors.start:
            host.busy.next = True
            vectors.is_query.next = host.asks
        elif verdict.done:
            host.busy.next = False
            if not vectors.is_query:
                out.valid.next = True
                host.has_result.next = True

    @always(clk.posedge)
    def carry() -> None:
        if take:
            out.last.next = inp.last
            tag_out.next = tag_in
            for i in range(features):
                vectors.streamed[i].next = inp.x[i]
        if host.query_done:
            host.predicted.next = verdict.predicted
            host.tie.next = verdict.tie
        elif verdict.done:
            out.predicted.next = verdict.predicted
            out.tie.next = verdict.tie
            for c in range(classes):
                out.scores[c].next = verdict.scores[c]

    return grant, control, carry


@block
def forest(
    clk: Clock,
    rst: Reset,
    inp: Stream,
    out: Stream,
    bus: RegisterBus,
    tables: list[list[int]],
    layout: Layout,
) -> Circuit:
    """There is a comparator for each of `tables`, which holds two trees or all of them."""
    walk = Walk(layout, len(tables[0]) // (2 * layout.words))
    host, vectors, verdict = Host(layout), Vectors(layout), Verdict(layout)
    shares = signals(layout.share, 2 * len(tables))
    rams = [Ram(layout.word, len(table), table) for table in tables]
    return (
        _arbiter(clk, rst, inp, out, host, vectors, verdict),
        walk_sequence(clk, rst, vectors.start, walk, layout),
        [
            comparator(clk, walk, vectors, ram, shares[2 * i : 2 * i + 2], layout)
            for i, ram in enumerate(rams)
        ],
        [_table_writer(clk, host, ram, number) for number, ram in enumerate(rams)],
        count_votes(clk, rst, walk, shares, verdict, layout),
        forest_registers(clk, rst, bus, host, vectors, out, layout),
    )
