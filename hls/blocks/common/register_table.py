"""Registers that lie in RAM, a row of them for each lane."""

from collections.abc import Sequence

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.register_bank import RegisterBank
from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock, In, Inputs, Out, Reset
from hls.lang.signals import Ram, signal, signals
from hls.support.errors import HlsError


class TablePort:
    """The stage's side of a `register_table`. It has priority, so a host waits while `enable` is high."""

    def __init__(self, row: In, enable: In, columns: Sequence[Range]) -> None:
        self.row, self.enable = row, enable
        self.values: list[Out] = [signal(column) for column in columns]  # of `row`
        self.write: Out = signal()  # only together with `enable`
        self.new_values: list[Out] = [signal(column) for column in columns]
        self.host_waits: Out = signal()


@block
def register_table(
    clk: Clock,
    rst: Reset,
    bank: RegisterBank,
    port: TablePort,
    columns: Sequence[Sequence[int]],
    latency: int,
) -> Circuit:
    """Takes the place of `bank.hardware` if some registers are `in_ram`. `columns` are their first contents.

    Those registers must be listed row by row, at even steps. The table may have more rows than are listed.
    `port.values` follow `port.row` at once if `latency` is 0, and stand in the clock after `port.enable`
    if it is 1, which allows a block RAM. An access takes 2 + `latency` clocks, and any that it waits.
    """
    bus, listed = bank.bus, [register for register in bank.registers.values() if register.in_ram]
    first_row, rows, base = listed[: len(columns)], len(listed) // len(columns), listed[0].address
    offsets = tuple(each.address - base + byte for each in first_row for byte in range(each.size))
    step = listed[len(columns)].address - base if rows > 1 else 1 << offsets[-1].bit_length()
    expected = [(each.address + step * n, each.size) for n in range(rows) for each in first_row]
    if [(each.address, each.size) for each in listed] != expected:
        raise HlsError(f"the registers in RAM must come in rows of {len(columns)}, alike and at even steps")
    places = tuple((column, 8 * byte) for column, each in enumerate(first_row) for byte in range(each.size))
    contents = [[int(number) >> low & 0xFF for number in columns[column]] for column, low in places]
    # A Ram can only be read on a clock's edge.
    rams = [
        Ram(UInt[8], len(each), each) if latency else [signal(UInt[8], n) for n in each] for each in contents
    ]
    row, stored, byte = signal(Range.below(len(columns[0]))), signals(UInt[8], len(rams)), signal(UInt[8])
    writing, serving, served, mapped, reading = (signal() for _ in range(5))

    @always_comb
    def share() -> None:
        asked = (bus.address - base) // step
        mapped.next = 0 <= asked < rows
        serving.next = port.host_waits and not port.enable
        reading.next = port.host_waits or port.enable
        row.next = asked if 0 <= asked < rows and not port.enable else port.row

    @always_seq(clk.posedge, reset=rst)
    def queue() -> None:
        if bus.read or bus.write:
            writing.next = bus.write
        port.host_waits.next = bus.read or bus.write or (port.host_waits and port.enable)
        served.next = serving

    @always(clk.posedge)
    def write() -> None:
        for i, (column, low) in enumerate(places):
            if port.write or (serving and writing and mapped and (bus.address - base) % step == offsets[i]):
                rams[i][row].next = (int(port.new_values[column]) >> low) % 256 if port.write else bus.wdata

    @always_comb
    def select() -> None:
        byte.next = 0
        for i, offset in enumerate(offsets):
            if mapped and (bus.address - base) % step == offset:
                byte.next = stored[i]

    readers = [_reader(clk, reading, ram, row, out, latency) for ram, out in zip(rams, stored, strict=True)]
    joiners = [_joiner(stored[places.index((n, 0)) :], value) for n, value in enumerate(port.values)]
    registers = bank.hardware(clk, rst, served if latency else serving, byte)
    return share, queue, write, select, readers, joiners, registers


@block
def _reader(clk: Clock, enable: In, ram: Ram | Inputs, row: In, byte: Out, latency: int) -> Circuit:
    def read() -> None:
        if latency == 0 or enable:
            byte.next = ram[row]

    return always(clk.posedge)(read) if latency else always_comb(read)


@block
def _joiner(parts: Inputs, value: Out) -> Circuit:
    size, sign, magnitude = (len(value) + 7) // 8, -value.min, value.max - 1

    @always_comb
    def join() -> None:
        bits = 0
        for i in range(size):
            bits |= int(parts[i]) << 8 * i
        value.next = (bits & magnitude) - (bits & sign)

    return join
