"""A pipelined dot product, shaped for DSP blocks.

The products are summed along short chains, which the DSP blocks' own adders carry. Only the ends of
the chains meet in an adder tree, so the tree takes a quarter of the LUTs that it otherwise would.
"""

from myhdl import always, always_comb, block

from hls.blocks.common.reduction import tree_level
from hls.blocks.common.words import Packed, lane_at, range_of, word_of
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Enable, Inputs, Out, Outputs
from hls.lang.signals import signals

CHAIN_LENGTH = 4


def _chain_count(lanes: int) -> int:
    return -(-lanes // CHAIN_LENGTH)


def dot_range(a: Range, b: Range, lanes: int) -> Range:
    """Holds the total, and every partial sum on the way to it."""
    return ((a * b) | Range(0, 0)).sum_of(lanes)


def dot_latency(lanes: int) -> int:
    """Clocks from operands to total: an input register, the multiplier, the chain and the tree."""
    chains = _chain_count(lanes)
    return 2 + len(range(0, lanes, chains)) + (chains - 1).bit_length()


@block
def _multiply_lanes(
    clk: Clock, enable: Enable, a: Inputs, b: Inputs, first: int, wait: int, products: Outputs
) -> Circuit:
    """The products of the lanes from `first` on, whose operands first `wait` some clocks."""
    count = len(products)
    waiting = wait * count
    late_a = signals(range_of(a[0]), waiting + count)
    late_b = signals(range_of(b[0]), waiting + count)

    @always(clk.posedge)
    def multiply() -> None:
        if enable:
            for i in range(count):
                late_a[i].next = a[first + i]
                late_b[i].next = b[first + i]
                products[i].next = late_a[waiting + i] * late_b[waiting + i]
            for i in range(waiting):
                late_a[count + i].next = late_a[i]
                late_b[count + i].next = late_b[i]

    return multiply


@block
def _multiply_packed(
    clk: Clock, enable: Enable, a: Packed, b: Packed, first: int, wait: int, products: Outputs
) -> Circuit:
    """The same for packed lanes, which wait as words."""
    count, a_bits, b_bits = len(products), a.lane.bits, b.lane.bits
    late_a, late_b = signals(word_of(a.lane, count), wait + 1), signals(word_of(b.lane, count), wait + 1)

    @always(clk.posedge)
    def multiply() -> None:
        if enable:
            for i in range(count):
                a_lane = lane_at(late_a[wait], i * a_bits, a_bits, signed=True)
                products[i].next = a_lane * lane_at(late_b[wait], i * b_bits, b_bits, signed=True)
            for i in range(wait, 0, -1):
                late_a[i].next = late_a[i - 1]
                late_b[i].next = late_b[i - 1]
            late_a[0].next = a.word[(first + count) * a_bits : first * a_bits]
            late_b[0].next = b.word[(first + count) * b_bits : first * b_bits]

    return multiply


@block
def _chain_link(clk: Clock, enable: Enable, products: Inputs, before: Inputs, sums: Outputs) -> Circuit:
    """Adds one more product to every chain that has one left. The first link has no sums `before`."""
    chains, count, is_first = len(sums), len(products), not before

    @always(clk.posedge)
    def accumulate() -> None:
        if enable:
            for i in range(count):
                sums[i].next = products[i] if is_first else before[i] + products[i]
            for i in range(count, chains):
                sums[i].next = before[i]

    return accumulate


@block
def dot_product(
    clk: Clock, a: Inputs | Packed, b: Inputs | Packed, total: Out, enable: Enable = True
) -> Circuit:
    """One dot product in every enabled clock. `total` follows `dot_latency` of them later.

    The operands are two lists of signals, or both `Packed`.
    """
    lanes = len(a)
    chains = _chain_count(lanes)
    a_lane, b_lane = (each.lane if isinstance(each, Packed) else range_of(each[0]) for each in (a, b))
    multiply = _multiply_packed if isinstance(a, Packed) else _multiply_lanes
    parts = []
    terms: Outputs = []
    gathered = 0  # the most products that one term has so far

    for first in range(0, lanes, chains):
        products = signals(a_lane * b_lane, min(chains, lanes - first))
        sums = signals(dot_range(a_lane, b_lane, gathered + 1), chains)
        parts.append(multiply(clk, enable, a, b, first, gathered, products))
        parts.append(_chain_link(clk, enable, products, terms, sums))
        terms, gathered = sums, gathered + 1

    while len(terms) > 1:
        gathered = min(2 * gathered, lanes)
        sums = signals(dot_range(a_lane, b_lane, gathered), (len(terms) + 1) // 2)
        parts.append(tree_level(clk, enable, terms, sums, sum))
        terms = sums

    @always_comb
    def root() -> None:
        total.next = terms[0]

    return parts, root
