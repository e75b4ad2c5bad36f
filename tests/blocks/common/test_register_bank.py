"""A stage's own registers, as a user would write them, under the thorough test of `verify`."""

import copy

import numpy as np
import pytest
from myhdl import Simulation, always_comb, always_seq, block, delay

from hls import Int, Payload, Stage, UInt, signal
from hls.blocks.common.register_bank import RegisterBank
from hls.blocks.common.register_table import TablePort, register_table
from hls.design.circuit import reset_signal
from hls.design.test_plan.demanding import demanding_traffic
from hls.lang.beats import Beats
from hls.lang.numbers import Range
from hls.lang.registers import Register, RegisterBus, markdown_table
from hls.support.errors import HlsError
from tests.harness import run_stages

PAYLOAD = Payload({"x": Int[16]})
BEATS = Beats.of({"x": np.arange(-600, 600, 40)})


class Floor(Stage):
    """Raises its input to `level`, and counts the beats. With a `latency`, it has a table too."""

    level: int = -300
    latency: int | None = None

    def model(self, beats):
        return beats.replace(x=np.maximum(beats["x"], self.level))

    def timeout_cycles(self, beats):
        return 100

    def registers(self):
        table = [
            Register(f"{name}{row}", 0x40 + 8 * row + at, size, "rw", "", value + row, mask, in_ram=True)
            for row in range(0 if self.latency is None else 3)
            for name, at, size, value, mask in (("a", 0, 2, 700, 0xFFFF), ("b", 4, 1, 9, 0xFF))
        ]
        return [
            Register("level", 1, 2, "rw", "The lowest output", self.level, stores=0xFFFF),
            Register("count", 4, 2, "r", "Beats taken", 0),
            Register("clear", 6, 1, "w", "1: clear `count`"),
            Register("version", 8, 2, "r", "A constant", 0x1234),
            Register("doorbell", 13, 3, "w", "A write to any byte adds 256 to `count`"),
            *table,
        ]

    def retuned(self):
        other = copy.copy(self)
        other.level = 200
        return other

    def setup(self):
        return [self.registers()[0].write(self.level)]

    def session(self, given, result):
        _, count, clear, _, doorbell, *_ = self.registers()
        cleared = [clear.write(0), count.read(len(given)), clear.write(1), count.read(0)]
        return [*cleared, doorbell.write(0), count.read(3 * 256)]

    @block
    def hardware(self, clk, rst, inp, out, **pins):
        bus, count = RegisterBus(pins), signal(UInt[16])
        bank = RegisterBank(bus, self.registers())
        level, clear = bank.setting("level", Int[16]), bank.setting("clear", bool)
        at_doorbell = bank.selected("doorbell")
        bank.show("count", count)

        @always_comb
        def floor():
            out.valid.next, inp.ready.next = inp.valid, out.ready
            out.x.next, out.last.next = max(inp.x, level), inp.last

        @always_seq(clk.posedge, reset=rst)
        def tally():
            added = (inp.valid and out.ready) + 256 * (at_doorbell and bus.write)
            count.next = 0 if clear else (count + added) % 65536

        if self.latency is None:
            return floor, tally, bank.hardware(clk, rst)
        port = TablePort(signal(Range.below(4)), signal(), [Int[12], UInt[8]])
        columns = [range(700, 704), range(9, 13)]
        return floor, tally, register_table(clk, rst, bank, port, columns, self.latency)


@pytest.mark.parametrize("latency", [None, 0, 1])
@pytest.mark.parametrize("engine", ["myhdl", "netlist"])
def test_it_serves_the_list_of_registers(engine, latency):
    run_stages([Floor(latency=latency)], PAYLOAD, BEATS, engine, demanding_traffic(1))


@pytest.mark.parametrize("latency", [0, 1])
def test_a_stage_reads_and_writes_its_table(latency):
    registers = [Register(f"a{row}", 2 * row, 2, "rw", "", in_ram=True) for row in range(2)]
    clk, port, seen = signal(), TablePort(signal(Range.below(3)), signal(init=True), [Int[12]]), []

    def stage():
        port.new_values[0].next = -2048
        for row, writes in [(0, False), (2, False), (1, True), (1, False)]:
            port.row.next, port.write.next = row, writes
            for level in (False, True):
                clk.next = level
                yield delay(1)
                if level == latency and not writes:
                    seen.append(int(port.values[0]))

    bank = RegisterBank(RegisterBus(), registers)
    Simulation(register_table(clk, reset_signal(), bank, port, [[-5, 6, 700]], latency), stage()).run(
        quiet=True
    )
    assert seen == [-5, 700, -2048]


LEVEL = Register("level", 0, 2, "rw", "Low | high", 5)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (Register("level", 4, 1, "r", ""), "two registers are called 'level'"),
        (Register("next", 1, 1, "r", ""), "'level' and 'next' overlap at 0x001"),
        (Register("far", 0xFFF, 2, "r", ""), "'far' must .* lie in 0x000 to 0xFFF"),
        (Register("odd", 4, 1, "x", ""), "not r, w or rw"),
    ],
)
def test_a_faulty_list_is_refused(other, message):
    with pytest.raises(HlsError, match=message):
        RegisterBank(RegisterBus(), [LEVEL, other])


@pytest.mark.parametrize(
    ("tie", "message"),
    [
        (lambda bank: bank.setting("levle"), "no register 'levle'"),
        (lambda bank: bank.setting("count"), "needs 'w'"),
        (lambda bank: bank.setting("level", Range(0, 9)), "any bits"),
        (lambda bank: bank.setting("level", UInt[2]), "starts from 5"),
        (lambda bank: bank.show("count", signal(UInt[9])), "has 8 bits, but its signal has 9"),
        (lambda bank: (bank.hardware(signal(), reset_signal()), bank.setting("level")), "after the bank"),
    ],
)
def test_a_faulty_tie_is_refused(tie, message):
    with pytest.raises(HlsError, match=message):
        tie(RegisterBank(RegisterBus(), [LEVEL, Register("count", 2, 1, "r", "")]))


def test_the_list_gives_a_table():
    assert markdown_table([Register("go", 16, 1, "w", "Starts"), LEVEL]).splitlines()[2:] == [
        r"| 0x000 | `level` | 2 | rw | Low \| high |",
        "| 0x010 | `go` | 1 | w | Starts |",
    ]
