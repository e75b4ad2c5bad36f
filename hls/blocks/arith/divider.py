"""The stage `divider`."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval
from myhdl import block

from hls.blocks.arith.division import division_latency, pipelined_divider, remainder_range, serial_divider
from hls.blocks.common.delay import pipeline_handshake
from hls.blocks.common.serial import serial_handshake
from hls.lang.beats import Beats, dtype_for
from hls.lang.numbers import Range
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError


def divide(dividend: np.ndarray, divisor: np.ndarray, quotient: Range) -> tuple[np.ndarray, np.ndarray]:
    """The quotients and remainders that both dividers give, for a quotient of this range."""
    by_zero = divisor == 0
    whole = abs(dividend) // np.where(by_zero, 1, abs(divisor))
    whole[by_zero] = quotient.magnitude + 1
    exact = np.where((dividend < 0) != (divisor < 0), -whole, whole)
    fitted = np.minimum(np.maximum(exact, quotient.lo), quotient.hi)
    return fitted, np.where(fitted == exact, dividend - exact * divisor, 0)


class Divider(Stage):
    """Divides by shifting and subtracting, serial or pipelined; the quotient truncates and saturates."""

    bits: Annotated[int, Interval(ge=2, le=128)] = 16
    signed: bool = True
    style: Literal["pipelined", "serial"] = "pipelined"

    def takes(self) -> Payload:
        operand = Range.of_bits(self.bits, self.signed)
        return Payload({"dividend": operand, "divisor": operand})

    def connect(self, source: Payload) -> Payload:
        dividend, divisor = source["dividend"], source["divisor"]
        if dividend.lanes or divisor.lanes:
            raise HlsError(f"it divides single numbers, but its input has {source}")
        quotient = (dividend.range | -dividend.range) if divisor.range.signed else dividend.range
        if dividend.range.signed:
            quotient = dividend.range.full
        return source.carrying(quotient=quotient, remainder=remainder_range(dividend.range, divisor.range))

    def model(self, beats: Beats) -> Beats:
        dividend, divisor = beats["dividend"].astype(object), beats["divisor"].astype(object)
        results = zip(self.output, divide(dividend, divisor, self.output["quotient"].range), strict=True)
        return beats.carrying(**{field.name: x.astype(dtype_for(field.range)) for field, x in results})

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """Its latency is `division_latency`. The serial one takes a clock more, and one beat at a time."""
        operands, results = (inp.dividend, inp.divisor), (out.quotient, out.remainder)
        if self.style == "serial":
            start, done = signal(), signal()
            divider = serial_divider(clk, rst, start, *operands, done, *results)
            return serial_handshake(clk, rst, inp, out, start, done), divider
        advance, latency = signal(), division_latency(self.output["quotient"].range)
        divider = pipelined_divider(clk, *operands, *results, advance)
        return pipeline_handshake(clk, rst, inp, out, advance, latency), divider
