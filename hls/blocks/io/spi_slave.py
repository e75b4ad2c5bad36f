"""The peripheral `spi_slave`. docs/boards.md gives the protocol."""

from collections.abc import Mapping

from myhdl import Signal, always, always_comb, always_seq, block, enum

from hls.blocks.io.spi_master import Exchange
from hls.blocks.io.uart import synchroniser
from hls.lang.numbers import Range, UInt
from hls.lang.peripheral import Pad, Peripheral, Taps
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import signal

RESULT, WRITE, READ = 1, 2, 3
STATUS_MARK = 0xA0
Phase = enum("COMMAND", "HIGH", "LOW", "DATA", "RESULT", "IGNORE")


class SpiSlave(Peripheral):
    """Lets a host read the latest result, and read and write every register, over SPI."""

    hosts = True

    def pads(self) -> Mapping[str, Pad]:
        return {
            "spi_cs_n": Pad(output=False, idle=True),
            "spi_mosi": Pad(output=False),
            "spi_miso": Pad(output=True),
            "spi_sclk": Pad(output=False),
            "spi_fresh": Pad(output=True),
        }

    @block
    def hardware(self, clk: Clock, rst: Reset, taps: Taps, **pads: Out) -> Circuit:
        """A register must answer within the time of one byte, or the status says `late`."""
        bus, result, tdata, fresh = taps.bus, taps.result, taps.result_tdata, pads["spi_fresh"]
        size = len(tdata) // 8
        idle, byte = signal(init=True), Exchange()
        phase, writing, busy, fetched = Signal(Phase.IGNORE), signal(), signal(), signal(UInt[8])
        latest, shown, place = signal(UInt[8 * size]), signal(UInt[8 * size]), signal(Range(0, size))
        arriving, newer, missed, late, last = (signal() for _ in range(5))

        @always_comb
        def choose() -> None:
            arriving.next = result.valid and result.ready
            if idle:
                byte.sent.next = STATUS_MARK | last << 3 | late << 2 | missed << 1 | fresh
            elif phase == Phase.RESULT or (phase == Phase.COMMAND and byte.received == RESULT):
                byte.sent.next = shown >> 8 * place & 255
            else:
                byte.sent.next = fetched if phase == Phase.DATA and not writing else 0

        @always(clk.posedge)
        def keep() -> None:
            if arriving:
                latest.next = tdata
            if idle:  # so that the bytes of one transfer belong to one result
                shown.next = latest

        @always_seq(clk.posedge, reset=rst)
        def obey() -> None:
            bus.read.next = bus.write.next = False
            if bus.done:
                busy.next, fetched.next, bus.address.next = False, bus.rdata, (bus.address + 1) & 0xFFFF
            if idle:
                phase.next, place.next, newer.next = Phase.COMMAND, 0, False
            elif byte.done:
                if place < size:
                    place.next = place + 1
                if phase == Phase.COMMAND:
                    late.next, writing.next = False, byte.received == WRITE
                    if byte.received == RESULT:
                        phase.next, fresh.next, missed.next = Phase.RESULT, newer, False
                    else:
                        phase.next = Phase.HIGH if byte.received in (WRITE, READ) else Phase.IGNORE
                elif phase == Phase.RESULT or phase == Phase.IGNORE:
                    pass
                elif busy:
                    phase.next, late.next = Phase.IGNORE, True
                elif phase == Phase.DATA:
                    bus.wdata.next, busy.next = byte.received, True
                    bus.write.next, bus.read.next = writing, not writing
                else:
                    bus.address.next = bus.address[8:] << 8 | byte.received
                    phase.next = Phase.LOW if phase == Phase.HIGH else Phase.DATA
                    bus.read.next = busy.next = phase == Phase.LOW and not writing
            if arriving:
                fresh.next, newer.next, last.next = True, True, result.last
                if fresh and (idle or newer):
                    missed.next = True

        return (
            synchroniser(clk, pads["spi_cs_n"], idle),
            _shifter(clk, idle, byte, pads["spi_sclk"], pads["spi_mosi"], pads["spi_miso"]),
            choose,
            keep,
            obey,
        )


@block
def _shifter(clk: Clock, idle: In, byte: Exchange, sclk: In, mosi: In, miso: Out) -> Circuit:
    """It takes `byte.sent` with `byte.done`, and while the bus is idle. The host starts each byte."""
    clock, was_high, bit, count = signal(), signal(), signal(), signal(UInt[3])

    @always(clk.posedge)
    def shift() -> None:
        was_high.next, byte.done.next = clock, False
        if idle or byte.done:
            byte.received.next, miso.next, count.next = byte.sent, byte.sent[7], 0
        elif clock and not was_high:
            byte.received.next, miso.next = byte.received[7:] << 1 | bit, byte.received[6]
            count.next, byte.done.next = (count + 1) & 7, count == 7

    return synchroniser(clk, sclk, clock), synchroniser(clk, mosi, bit), shift
