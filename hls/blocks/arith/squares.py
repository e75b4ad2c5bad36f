"""A pipelined sum of squares of narrow numbers, which takes no DSP block."""

from myhdl import always, block

from hls.blocks.arith.dot_product import dot_latency
from hls.blocks.common.delay import delay
from hls.blocks.common.reduction import tree_level
from hls.blocks.common.words import Packed
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Enable, Out
from hls.lang.signals import signals


@block
def sum_of_squares(clk: Clock, a: Packed, total: Out, enable: Enable = True) -> Circuit:
    """a·a, with the timing of `dot_product`. No lane may hold its most negative value.

    Each lane looks up the square of its magnitude. The table doubles with each bit, and suits up to nine.
    """
    lanes, bits, largest = len(a), a.lane.bits, a.lane.hi
    table = tuple(value * value for value in range(largest + 1))
    magnitudes, squares = signals(Range(0, largest), lanes), signals(Range(0, table[-1]), lanes)

    @always(clk.posedge)
    def look_up() -> None:
        if enable:
            for i in range(lanes):
                sign = a.word[(i + 1) * bits - 1]
                ones_complement = a.word[(i + 1) * bits - 1 : i * bits] ^ (largest if sign else 0)
                magnitudes[i].next = (ones_complement + sign) % (largest + 1)
                squares[i].next = table[magnitudes[i]]

    terms = squares
    tree: list[Circuit] = []
    while len(terms) > 1:
        gathered = min(2 << len(tree), lanes)
        terms, earlier = signals(Range(0, gathered * table[-1]), (len(terms) + 1) // 2), terms
        tree.append(tree_level(clk, enable, earlier, terms, sum))
    return look_up, tree, delay(clk, terms[0], total, dot_latency(lanes) - 2 - len(tree), enable)
