"""Delay lines, and the handshake round a pipeline of fixed depth."""

from collections.abc import Sequence
from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.words import range_of
from hls.lang.numbers import UInt
from hls.lang.signals import signal, signals
from hls.lang.stream import Stream


@block
def delay(clk: Any, source: Any, delayed: Any, cycles: int, enable: Any = True, rst: Any = None) -> Any:
    """`delayed` is `source`, one or more enabled clocks later.

    Give `rst` to flags alone: without it, the line fits the LUTs' shift registers.
    """
    taps = signals(bool if isinstance(source.val, bool) else range_of(source), cycles - 1)
    # always_seq resets only the signals that exist when it is called.
    clocked = always(clk.posedge) if rst is None else always_seq(clk.posedge, reset=rst)

    if cycles == 1:

        @clocked
        def register() -> None:
            if enable:
                delayed.next = source

        return register

    @clocked
    def shift() -> None:
        if enable:
            taps[0].next = source
            for i in range(cycles - 2):
                taps[i + 1].next = taps[i]
            delayed.next = taps[cycles - 2]

    return shift


@block
def delay_together(clk: Any, wires: Sequence[tuple[Any, Any]], cycles: int, enable: Any = True) -> Any:
    """Delays unsigned signals as one word, by two or more enabled clocks. `wires` has (source, delayed)."""
    fields, bits = [], 0
    for source, delayed in wires:
        fields.append((source, delayed, bits + len(source), bits))
        bits += len(source)
    taps = signals(UInt[bits], cycles - 1)

    @always(clk.posedge)
    def shift() -> None:
        if enable:
            word = 0
            for source, delayed, high, low in fields:
                word |= int(source) << low
                delayed.next = taps[cycles - 2][high:low]
            taps[0].next = word
            for i in range(cycles - 2):
                taps[i + 1].next = taps[i]

    return shift


@block
def pipeline_handshake(clk: Any, rst: Any, inp: Stream, out: Stream, advance: Any, latency: int) -> Any:
    """Carries `valid` and `last` beside a datapath that moves only while `advance` is set."""
    occupied = signal()

    @always_comb
    def flow() -> None:
        moving = out.ready or not occupied
        advance.next = moving
        inp.ready.next = moving
        out.valid.next = occupied

    valid = delay(clk, inp.valid, occupied, latency, advance, rst)
    last = delay(clk, inp.last, out.last, latency, advance)
    return flow, valid, last
