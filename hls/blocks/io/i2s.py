"""A serial audio receiver in the I2S format, which makes the bus's clocks."""

from dataclasses import dataclass

from myhdl import always, always_seq, block

from hls.blocks.io.uart import synchroniser
from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock, In, Out, Outputs, Reset
from hls.lang.signals import signal

SLOTS = 32  # bit clocks for each channel


@dataclass(frozen=True)
class I2sPins:
    """The two clocks, which we make, and the chip's data."""

    bit_clock: Out
    word_clock: Out
    data: In


@block
def i2s_receiver(
    clk: Clock, rst: Reset, enable: In, pins: I2sPins, samples: Outputs, received: Out, bit_period: int
) -> Circuit:
    """`received` is high for a clock when the signed `samples` hold a new left and right word.

    Both clocks must power up high. A word starts one bit after an edge of `word_clock`, which is low for
    the left. Each bit is taken just before `bit_clock` falls, which leaves time for the synchroniser.
    """
    (left, right), bits = samples, len(samples[0])
    timer, slot = signal(Range.below(bit_period)), signal(Range.below(2 * SLOTS), init=2 * SLOTS - 1)
    level, word = signal(), signal(UInt[bits])

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        received.next = False
        if enable:
            timer.next = timer + 1 if timer < bit_period - 1 else 0
            pins.bit_clock.next = timer >= bit_period // 2
            if timer == 0:
                following = (slot + 1) % (2 * SLOTS)
                slot.next = following
                pins.word_clock.next = following >= SLOTS
                received.next = slot == SLOTS + bits + 1

    @always(clk.posedge)
    def shift() -> None:
        if timer == 0:
            word.next = (word << 1 | level) % (1 << bits)
            if slot == bits + 1:
                left.next = word.signed()
            if slot == SLOTS + bits + 1:
                right.next = word.signed()

    return count, shift, synchroniser(clk, pins.data, level)
