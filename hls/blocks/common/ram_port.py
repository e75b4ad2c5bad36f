"""The write port of a RAM, as signals that several copies of the RAM can follow."""

from myhdl import always, block

from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock
from hls.lang.signals import Ram, signal


class WritePort:
    """While `enable` is set, `data` is written at `address`."""

    def __init__(self, ram: Ram) -> None:
        self.enable = signal()
        self.address = signal(Range.below(ram.depth))
        self.data = signal(ram.values)


@block
def ram_writer(clk: Clock, port: WritePort, ram: Ram) -> Circuit:
    """A word can be read in the clock after it is written."""

    @always(clk.posedge)
    def write() -> None:
        if port.enable:
            ram[port.address].next = port.data

    return write
