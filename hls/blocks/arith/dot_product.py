"""A pipelined dot product, shaped for DSP blocks.

The products are summed along short chains, which the DSP blocks' own adders carry. Only the ends of
the chains meet in an adder tree, so the tree takes a quarter of the LUTs that it otherwise would.
"""

from typing import Any

from myhdl import always, always_comb, block

from hls.blocks.common.words import Packed, range_of, word_of
from hls.lang.numbers import Range
from hls.lang.signals import signals

CHAIN_LENGTH = 4


def _chain_count(lanes: int) -> int:
    return -(-lanes // CHAIN_LENGTH)


def dot_range(a: Range, b: Range, lanes: int) -> Range:
    return ((a * b) | Range(0, 0)).sum_of(lanes)


def dot_latency(lanes: int) -> int:
    """Clocks from operands to total: an input register, the multiplier, the chain and the tree."""
    chains = _chain_count(lanes)
    return 2 + len(range(0, lanes, chains)) + (chains - 1).bit_length()


@block
def _multiply_lanes(
    clk: Any, enable: Any, a: list[Any], b: list[Any], first: int, wait: int, products: list[Any]
) -> Any:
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
    clk: Any, enable: Any, a: Packed, b: Packed, first: int, wait: int, products: list[Any]
) -> Any:
    """The same for packed lanes, which wait as words."""
    count, a_bits, b_bits = len(products), a.lane.bits, b.lane.bits
    late_a, late_b = signals(word_of(a.lane, count), wait + 1), signals(word_of(b.lane, count), wait + 1)

    @always(clk.posedge)
    def multiply() -> None:
        if enable:
            for i in range(count):
                products[i].next = (
                    late_a[wait][(i + 1) * a_bits : i * a_bits].signed()
                    * late_b[wait][(i + 1) * b_bits : i * b_bits].signed()
                )
            for i in range(wait, 0, -1):
                late_a[i].next = late_a[i - 1]
                late_b[i].next = late_b[i - 1]
            late_a[0].next = a.word[(first + count) * a_bits : first * a_bits]
            late_b[0].next = b.word[(first + count) * b_bits : first * b_bits]

    return multiply


@block
def _chain_link(clk: Any, enable: Any, products: list[Any], before: list[Any], sums: list[Any]) -> Any:
    """Adds one more product to every chain that has one left."""
    chains, count = len(sums), len(products)

    if not before:

        @always(clk.posedge)
        def begin_sums() -> None:
            if enable:
                for i in range(chains):
                    sums[i].next = products[i]

        return begin_sums

    @always(clk.posedge)
    def accumulate() -> None:
        if enable:
            for i in range(count):
                sums[i].next = before[i] + products[i]
            for i in range(count, chains):
                sums[i].next = before[i]

    return accumulate


@block
def _tree_level(clk: Any, enable: Any, terms: list[Any], sums: list[Any]) -> Any:
    couples, odd = divmod(len(terms), 2)

    @always(clk.posedge)
    def add() -> None:
        if enable:
            for i in range(couples):
                sums[i].next = terms[2 * i] + terms[2 * i + 1]
            if odd:
                sums[couples].next = terms[2 * couples]

    return add


@block
def dot_product(clk: Any, a: Any, b: Any, total: Any, enable: Any = True) -> Any:
    """One dot product in every enabled clock. `total` follows `dot_latency` of them later.

    The operands are two lists of signals, or both `Packed`.
    """
    lanes = len(a)
    chains = _chain_count(lanes)
    is_packed = isinstance(a, Packed)
    a_lane, b_lane = (a.lane, b.lane) if is_packed else (range_of(a[0]), range_of(b[0]))
    multiply = _multiply_packed if is_packed else _multiply_lanes
    parts = []
    terms: list[Any] = []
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
        parts.append(_tree_level(clk, enable, terms, sums))
        terms = sums

    @always_comb
    def root() -> None:
        total.next = terms[0]

    return parts, root
