"""Finds each pair's bias, from the scores that its steps compute anyway."""

from typing import Any

from myhdl import always, always_seq, block

from hls.blocks.common.delay import delay
from hls.blocks.common.ram_port import WritePort, ram_writer
from hls.blocks.common.words import range_of
from hls.blocks.ml.svm.smo.alphas import READ_LATENCY
from hls.blocks.ml.svm.smo.sizes import BIAS_STRIDE_SHIFT, Sizes
from hls.blocks.ml.svm.smo.turn import ABSENT, IDLE, OPENING, SETTLING, Turn, delay_turn
from hls.lang.numbers import Range
from hls.lang.signals import Ram, signal

BIAS_LATENCY = READ_LATENCY + 3  # from a turn to its bias at the write port


@block
def bias_tracker(
    clk: Any,
    rst: Any,
    busy: Any,
    turn: Turn,
    margin: Any,
    score1: Any,
    score2: Any,
    alpha1: Any,
    alpha2: Any,
    biases: Ram,
    port: WritePort,
    sizes: Sizes,
) -> Any:
    """While the weights move, the bias descends the hinge loss. While SETTLING, it becomes the mean
    of M y - w·x over the free support vectors.

    The margin and the scores come with `turn`, and the multipliers READ_LATENCY clocks later.
    """
    cost = sizes.cost
    error = sizes.bias - sizes.bias
    free_counts = Ram(Range(0, 2 * sizes.rows), sizes.pairs_each)
    count_bits = free_counts.values.bits

    target1, target2, bias = signal(sizes.bias), signal(sizes.bias), signal(sizes.bias)
    error1, error2 = signal(error), signal(error)
    late_margin = signal(range_of(margin))
    weighed = Turn(sizes)

    @always(clk.posedge)
    def compare() -> None:
        if busy:
            if turn.phase == OPENING:
                bias.next = 0
            else:
                bias.next = biases[turn.pair]
            target1.next = margin - score1
            target2.next = -margin - score2
            error1.next = target1 - bias
            error2.next = target2 - bias

    stored_count, free_count = signal(free_counts.values), signal(free_counts.values)
    count_port = WritePort(free_counts)
    pull, move, old_bias = signal(error + error), signal(error + error), signal(sizes.bias)

    @always(clk.posedge)
    def weigh() -> None:
        if busy:
            stored_count.next = free_counts[turn.pair]
            free_count.next = stored_count
            count_port.address.next = weighed.pair
            if weighed.phase == SETTLING:
                free1 = alpha1 != 0 and alpha1 != cost
                free2 = alpha2 != 0 and alpha2 != cost
                pull1 = 0
                pull2 = 0
                if free1:
                    pull1 = int(error1)
                if free2:
                    pull2 = int(error2)
                pull.next = pull1 + pull2
                count_port.data.next = free_count + int(free1) + int(free2)
            else:
                too_low = weighed.first.visit != ABSENT and error1 > 0
                too_high = weighed.second.visit != ABSENT and error2 < 0
                stride = int(late_margin >> BIAS_STRIDE_SHIFT)
                pull.next = 0 if too_low == too_high else stride if too_low else -stride
                count_port.data.next = 0

    @always(clk.posedge)
    def average() -> None:
        if busy:
            # A running mean that needs no divider: the count is rounded up to a power of two.
            shift = 0
            for k in range(count_bits):
                if count_port.data > 1 << k:
                    shift = k + 1
            move.next = pull >> shift

    moving, pair = signal(), signal(range_of(port.address))

    @always_seq(clk.posedge, reset=rst)
    def skip_bubbles() -> None:
        count_port.enable.next = weighed.phase != IDLE
        moving.next = count_port.enable
        port.enable.next = moving

    @always(clk.posedge)
    def add() -> None:
        pair.next = count_port.address
        if moving:
            port.address.next = pair
            port.data.next = old_bias + move

    return (
        compare,
        delay_turn(clk, rst, busy, turn, weighed, READ_LATENCY),
        delay(clk, margin, late_margin, READ_LATENCY, busy),
        weigh,
        skip_bubbles,
        ram_writer(clk, count_port, free_counts),
        average,
        delay(clk, bias, old_bias, 3, busy),
        add,
    )
