"""The write port of a RAM, as signals that several copies of the RAM can follow."""

from typing import Any

from myhdl import always, block

from hls.lang.numbers import Range
from hls.lang.signals import Ram, signal


class WritePort:
    def __init__(self, ram: Ram) -> None:
        self.enable = signal()
        self.address = signal(Range.below(ram.depth))
        self.data = signal(ram.values)


@block
def ram_writer(clk: Any, port: WritePort, ram: Ram) -> Any:
    @always(clk.posedge)
    def write() -> None:
        if port.enable:
            ram[port.address].next = port.data

    return write
