"""One byte each way over SPI in mode 1: the clock idles low, and data is taken as it falls."""

from myhdl import always, block

from hls.blocks.io.uart import synchroniser
from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock, In, Out
from hls.lang.signals import signal

SHORTEST_HALF_PERIOD = 4  # the reply has to pass the synchroniser


class Exchange:
    """`start` and `done` are one clock long. `received` stands from `done` until the next `start`."""

    def __init__(self) -> None:
        self.start, self.sent = signal(), signal(UInt[8])
        self.done, self.received = signal(), signal(UInt[8])


@block
def spi_master(clk: Clock, byte: Exchange, sclk: Out, mosi: Out, miso: In, half_period: int) -> Circuit:
    """A byte takes 16 half periods. It has no reset, so that a byte is never cut short."""
    reply, bits_left, wait = signal(), signal(Range(0, 8)), signal(Range.below(half_period))

    @always(clk.posedge)
    def pace() -> None:
        byte.done.next = False
        if byte.start:
            bits_left.next = 8
        elif wait != 0:
            wait.next = wait - 1
        elif bits_left != 0:
            wait.next, sclk.next = half_period - 1, not sclk
            if sclk:
                bits_left.next, byte.done.next = bits_left - 1, bits_left == 1
            else:
                mosi.next = byte.received[7]

    @always(clk.posedge)
    def shift() -> None:
        if byte.start:
            byte.received.next = byte.sent
        elif sclk and wait == 0:
            byte.received.next = byte.received[7:] << 1 | reply

    return synchroniser(clk, miso, reply), pace, shift
