"""Delay lines, and the handshake around a pipeline of fixed depth."""

from collections.abc import Collection

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.words import lane_at, range_of
from hls.lang.numbers import UInt
from hls.lang.ports import Circuit, Clock, Enable, In, Out, Outputs, Reset, Wires
from hls.lang.signals import signal, signals, wires_between
from hls.lang.stream import Stream


@block
def shift_register(
    clk: Clock, source: In, lanes: Outputs, enable: Enable = True, rst: Reset | None = None
) -> Circuit:
    """`source` enters the last lane in each enabled clock, so a vector that arrives in order fills them."""
    last = len(lanes) - 1
    clocked = always(clk.posedge) if rst is None else always_seq(clk.posedge, reset=rst)

    @clocked
    def shift() -> None:
        if enable:
            for i in range(last):
                lanes[i].next = lanes[i + 1]
            lanes[last].next = source

    return shift


@block
def delay(
    clk: Clock, source: In, delayed: Out, cycles: int, enable: Enable = True, rst: Reset | None = None
) -> Circuit:
    """`delayed` is `source`, one or more enabled clocks later.

    Give `rst` to flags alone: without it, the line fits the LUTs' shift registers.
    """
    taps = signals(bool if isinstance(source.val, bool) else range_of(source), cycles - 1)
    return shift_register(clk, source, [delayed, *taps], enable, rst)


@block
def delay_together(clk: Clock, wires: Wires, cycles: int, enable: Enable = True) -> Circuit:
    """Delays signals by one or more enabled clocks, with no reset. `wires` has (source, delayed).

    They travel as one word, which a simulator moves faster than a line for each.
    """
    if cycles == 1:

        @always(clk.posedge)
        def register() -> None:
            if enable:
                for source, delayed in wires:
                    delayed.next = source

        return register

    fields, width = [], 0
    for source, delayed in wires:
        fields.append((source, delayed, width, len(source), range_of(source).signed))
        width += len(source)
    taps = signals(UInt[width], cycles - 1)

    @always(clk.posedge)
    def shift() -> None:
        if enable:
            word = 0
            for source, delayed, low, bits, signed in fields:
                word |= (int(source) & (1 << bits) - 1) << low
                delayed.next = lane_at(taps[cycles - 2], low, bits, signed)
            taps[0].next = word
            for i in range(cycles - 2):
                taps[i + 1].next = taps[i]

    return shift


@block
def delay_bundle(
    clk: Clock,
    rst: Reset,
    early: object,
    late: object,
    cycles: int,
    enable: Enable = True,
    but: Collection[str] = (),
) -> Circuit:
    """Delays every signal of a bundle, except those named in `but`, by one or more enabled clocks.

    A bundle's first signal says whether it holds anything, as `valid` does. That one alone is reset.
    """
    occupied, *wires = wires_between(early, late, but)
    return delay(clk, *occupied, cycles, enable, rst), delay_together(clk, wires, cycles, enable)


@block
def pipeline_handshake(
    clk: Clock, rst: Reset, inp: Stream, out: Stream, advance: Out, latency: int, sideband: Wires = ()
) -> Circuit:
    """Carries `valid`, `last` and `sideband` beside a datapath of `latency` clocks.

    The datapath must move only while `advance` is set. To drop beats, give `rewired(inp, valid=kept)`.
    """
    occupied = signal()

    @always_comb
    def flow() -> None:
        moving = out.ready or not occupied
        advance.next = moving
        inp.ready.next = moving
        out.valid.next = occupied

    valid = delay(clk, inp.valid, occupied, latency, advance, rst)
    return flow, valid, delay_together(clk, [(inp.last, out.last), *sideband], latency, advance)
