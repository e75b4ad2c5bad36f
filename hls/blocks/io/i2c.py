"""An I2C master that sets a chip up, by writing a list of words to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from myhdl import always_seq, block

from hls.blocks.io.uart import synchroniser
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import signal

BUS_HZ = 100e3

# A write takes one slot for each of these, and a slot has four quarters.
START, BITS, STOP, FREE = 0, 27, 28, 29
ACKNOWLEDGES = (9, 18, 27)


@dataclass(frozen=True)
class I2cPins:
    """The clock, and the two sides of the open-drain data line."""

    scl: Out
    sda_low: Out
    sda_level: In


@block
def i2c_set_up(
    clk: Clock, rst: Reset, pins: I2cPins, done: Out, address: int, words: Sequence[int], clock_hz: float
) -> Circuit:
    """Each word of 16 bits is a write of its own. After a busy bus or a missing acknowledge, all start again.

    A write takes 30 bit times. `scl` must power up high. It is driven both ways,
    so the chip may not stretch the clock.
    """
    frames = tuple(
        address << 20 | 1 << 18 | word >> 8 << 10 | 1 << 9 | (word & 255) << 1 | 1 for word in words
    )
    period, count = max(4, math.ceil(clock_hz / BUS_HZ / 4)), len(frames)
    timer, quarter, slot = signal(Range.below(period)), signal(Range.below(4)), signal(Range(START, FREE))
    index, failed, sda = signal(Range.below(max(2, count))), signal(), signal(init=True)

    @always_seq(clk.posedge, reset=rst)
    def write() -> None:
        if timer != 0:
            timer.next = timer - 1
        elif not done:
            timer.next = period - 1
            quarter.next = (quarter + 1) % 4
            if quarter == 3:
                slot.next = slot + 1 if slot < FREE else START
            if slot == START:
                if quarter == 2:
                    failed.next = not sda
                    pins.sda_low.next = True
            elif slot == FREE:
                pins.sda_low.next = False
                if quarter == 3:
                    index.next = 0 if failed or index == count - 1 else index + 1
                    done.next = not failed and index == count - 1
            elif quarter == 0:
                pins.scl.next = False
            elif quarter == 1:
                pins.sda_low.next = slot == STOP or not frames[index] >> BITS - slot & 1
            elif quarter == 2:
                pins.scl.next = True
            elif slot in ACKNOWLEDGES and sda:
                failed.next = True

    return write, synchroniser(clk, pins.sda_level, sda)
