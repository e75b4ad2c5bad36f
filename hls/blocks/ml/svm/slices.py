"""A vector of features or weights moves in slices of `lanes` elements, one slice in each clock.

A RAM holds a slice in each word, so fewer lanes make it narrower and deeper. The last slice is padded
with zeros.
"""

from myhdl import always, block

from hls.blocks.arith.dot_product import dot_latency, dot_product, dot_range
from hls.blocks.common.delay import delay
from hls.blocks.common.words import Packed
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Out
from hls.lang.signals import signal


class Slices:
    """As few slices as `most_lanes` allows, and as few lanes as those slices need."""

    def __init__(self, features: int, most_lanes: int | None = None) -> None:
        self.count = -(-features // (most_lanes or features))
        self.lanes = -(-features // self.count)
        self.last, self.index = self.count - 1, Range.below(self.count)
        # Clocks from the last slice of two vectors to their dot product.
        self.dot_latency = dot_latency(self.lanes) + (self.count > 1)


def slice_address(vector: int, index: int, count: int) -> int:
    """vector * count + index, by shifts and adds, which take no DSP block."""
    address = int(index) if count > 1 else 0
    for bit in range(count.bit_length()):
        if count >> bit & 1:
            address += int(vector) << bit
    return address


def slice_at(word: int, index: int, bits: int, count: int) -> int:
    """One of the `count` slices of `bits` that make up `word`, for use in a process."""
    chosen = 0
    for each in range(count):
        chosen |= (word >> each * bits) % (1 << bits) if count == 1 or index == each else 0
    return chosen


@block
def slice_sum(clk: Clock, enable: In, opens: In, part: In, total: Out, slices: Slices) -> Circuit:
    """Sums the dot products of a vector's slices. `opens` comes with the operands of the first `part`."""
    is_first = signal()

    @always(clk.posedge)
    def accumulate() -> None:
        if enable:
            total.next = part + (0 if is_first else total)

    return delay(clk, opens, is_first, dot_latency(slices.lanes), enable), accumulate


@block
def sliced_dot(
    clk: Clock, enable: In, opens: In, a: Packed, b: Packed, total: Out, slices: Slices
) -> Circuit:
    """`opens` comes with the first slices of `a` and `b`. `total` follows the last by their `dot_latency`."""
    if slices.count == 1:
        return dot_product(clk, a, b, total, enable)
    part = signal(dot_range(a.lane, b.lane, slices.lanes))
    return dot_product(clk, a, b, part, enable), slice_sum(clk, enable, opens, part, total, slices)
