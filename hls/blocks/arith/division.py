"""Shift-and-subtract division, serial and pipelined. Both give the same results.

The quotient is truncated towards zero, and the remainder has the sign of the dividend. A quotient
that does not fit its signal saturates, and the remainder is then 0. That covers a zero divisor,
which counts as positive. The quotient's range sets the number of steps, so a narrow one is cheap.
"""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.delay import delay_together, shift_register
from hls.blocks.common.words import range_of
from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock, Enable, In, Out, Reset
from hls.lang.signals import signal, signals, wires_between


def division_steps(quotient: Range) -> int:
    """One for each bit of the quotient's magnitude."""
    return max(1, quotient.magnitude.bit_length())


def division_latency(quotient: Range) -> int:
    """Clocks from operands to result, in either divider."""
    return division_steps(quotient) + 2


def remainder_range(dividend: Range, divisor: Range) -> Range:
    """A remainder is smaller than the divisor, and has the sign of the dividend."""
    largest = max(1, divisor.magnitude - 1)
    return Range(max(-largest, min(0, dividend.lo)), min(largest, max(0, dividend.hi)))


class _Division:
    """A division of magnitudes under way, and what is needed to finish it.

    `work` starts as the dividend. Each step shifts a bit of the quotient in at the bottom, and at the
    end the remainder stands above the quotient.
    """

    def __init__(self, divisor: Range, steps: int) -> None:
        self.divisor = signal(Range(0, max(1, divisor.magnitude)))
        self.work = signal(UInt[len(self.divisor) + steps])
        self.overflow = signal()
        self.negative_quotient = signal()
        self.negative_remainder = signal()


def _shift_and_subtract(work: int, divisor: int, steps: int) -> int:
    shifted = work << 1
    trial = (shifted >> steps) - divisor
    if trial >= 0:
        shifted = trial << steps | shifted & ((1 << steps) - 1) | 1
    return shifted


@block
def _take_magnitudes(
    clk: Clock, enable: Enable, dividend: In, divisor: In, begun: _Division, steps: int
) -> Circuit:
    """The first clock: it takes the operands, and sees whether the quotient fits its steps."""
    magnitude = signal(Range(0, range_of(dividend).magnitude))
    work_mask = range_of(begun.work).hi

    @always(clk.posedge)
    def load() -> None:
        if enable:
            magnitude.next = abs(dividend)
            begun.divisor.next = abs(divisor)
            begun.negative_quotient.next = (dividend < 0) != (divisor < 0)
            begun.negative_remainder.next = dividend < 0

    @always_comb
    def check() -> None:
        begun.work.next = magnitude & work_mask
        begun.overflow.next = magnitude >> steps >= begun.divisor

    return load, check


@block
def _restore_signs(
    clk: Clock, enable: Enable, work: In, flags: _Division, quotient: Out, remainder: Out | None
) -> Circuit:
    """The last clock: it saturates the quotient, and gives both results their signs."""
    lowest, highest = quotient.min, quotient.max - 1
    steps = division_steps(range_of(quotient))

    @always(clk.posedge)
    def finish() -> None:
        if enable:
            whole = int(work[steps:])
            rest = int(work >> steps)
            saturates = flags.overflow or (whole > -lowest if flags.negative_quotient else whole > highest)
            if flags.negative_quotient:
                quotient.next = lowest if saturates else -whole
            else:
                quotient.next = highest if saturates else whole
            if remainder is not None:
                remainder.next = 0 if saturates else -rest if flags.negative_remainder else rest

    return finish


@block
def pipelined_divider(
    clk: Clock, dividend: In, divisor: In, quotient: Out, remainder: Out | None = None, enable: Enable = True
) -> Circuit:
    """One division in every enabled clock. The result follows `division_latency` of them later."""
    steps = division_steps(range_of(quotient))
    begun, ended = _Division(range_of(divisor), steps), _Division(range_of(divisor), steps)
    work = signals(range_of(begun.work), steps)
    divisors = signals(range_of(begun.divisor), steps)
    work_mask = range_of(begun.work).hi

    @always(clk.posedge)
    def subtract() -> None:
        if enable:
            work[0].next = _shift_and_subtract(int(begun.work), int(begun.divisor), steps) & work_mask
            divisors[0].next = begun.divisor
            for i in range(steps - 1):
                work[i + 1].next = _shift_and_subtract(int(work[i]), int(divisors[i]), steps) & work_mask
                divisors[i + 1].next = divisors[i]

    return (
        _take_magnitudes(clk, enable, dividend, divisor, begun, steps),
        subtract,
        delay_together(clk, wires_between(begun, ended, but=["divisor", "work"]), steps, enable),
        _restore_signs(clk, enable, work[-1], ended, quotient, remainder),
    )


@block
def _section(
    clk: Clock, rst: Reset, start: In, given: _Division, ending: Out, passed: _Division, count: int
) -> Circuit:
    """One subtractor takes `count` steps after `start`. `ending` marks the last, which fills `passed`."""
    steps, work_mask = len(given.work) - len(given.divisor), range_of(given.work).hi
    steps_left = signal(Range(0, count))

    @always_seq(clk.posedge, reset=rst)
    def count_down() -> None:
        if start:
            steps_left.next = count
        elif steps_left != 0:
            steps_left.next = steps_left - 1

    @always_comb
    def end() -> None:
        ending.next = steps_left == 1

    @always(clk.posedge)
    def subtract() -> None:
        if steps_left != 0:
            so_far = int(given.work) if steps_left == count else int(passed.work)
            passed.work.next = _shift_and_subtract(so_far, int(given.divisor), steps) & work_mask

    return count_down, end, subtract, delay_together(clk, wires_between(given, passed, ["work"]), 1, ending)


@block
def serial_divider(
    clk: Clock,
    rst: Reset,
    start: In,
    dividend: In,
    divisor: In,
    done: Out,
    quotient: Out,
    remainder: Out | None = None,
    interval: int | None = None,
) -> Circuit:
    """Takes its operands with `start`. `done` is set for one clock, `division_latency` clocks later.

    The result stands from then until the next division ends. That one may start `interval` clocks after
    this one, which takes a subtractor for every `interval` steps. By default there is one for all steps.
    """
    steps = division_steps(range_of(quotient))
    counts = [min(interval or steps, left) for left in range(steps, 0, -(interval or steps))]
    divisions = [_Division(range_of(divisor), steps) for _ in range(len(counts) + 1)]
    starts, finishing = [start, *(signal() for _ in counts)], signal()
    sections = [
        _section(clk, rst, starts[i], divisions[i], starts[i + 1], divisions[i + 1], count)
        for i, count in enumerate(counts)
    ]
    return (
        _take_magnitudes(clk, start, dividend, divisor, divisions[0], steps),
        sections,
        shift_register(clk, starts[-1], [done, finishing], rst=rst),
        _restore_signs(clk, finishing, divisions[-1].work, divisions[-1], quotient, remainder),
    )
