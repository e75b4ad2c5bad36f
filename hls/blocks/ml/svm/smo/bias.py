"""Finds each pair's bias, from the scores that its steps compute anyway."""

from myhdl import always, always_seq, block

from hls.blocks.common.delay import delay, delay_bundle
from hls.blocks.common.ram_port import WritePort, ram_writer
from hls.blocks.common.words import range_of
from hls.blocks.ml.svm.smo.alphas import READ_LATENCY
from hls.blocks.ml.svm.smo.datapath import Datapath, pair_reader
from hls.blocks.ml.svm.smo.sizes import BIAS_STRIDE_SHIFT
from hls.blocks.ml.svm.smo.token import ABSENT, IDLE, SETTLING, Token
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Reset
from hls.lang.signals import Ram, signal

BIAS_LATENCY = READ_LATENCY + 3  # from a token to its new bias


@block
def bias_tracker(
    clk: Clock, rst: Reset, token: Token, margin: In, path: Datapath, port: WritePort
) -> Circuit:
    """While the weights move, the bias descends the hinge loss. While SETTLING, it becomes the mean
    of M y - w·x over the free support vectors.

    The margin and the scores come with `token`, and the multipliers READ_LATENCY clocks later. The new bias
    is at `port`, which writes it back, after BIAS_LATENCY clocks.
    """
    busy, sizes, (first, second) = path.busy, path.sizes, path.halves
    error = sizes.bias - sizes.bias
    free_counts = Ram(Range(0, 2 * sizes.rows), sizes.pairs_each)
    count_bits = free_counts.values.bits

    target1, target2, bias = signal(sizes.bias), signal(sizes.bias), signal(sizes.bias)
    error1, error2 = signal(error), signal(error)
    late_margin = signal(range_of(margin))
    weighed = Token(sizes)

    @always(clk.posedge)
    def compare() -> None:
        if busy:
            target1.next = margin - first.score
            target2.next = -margin - second.score
            error1.next = target1 - bias
            error2.next = target2 - bias

    stored_count, free_count = signal(free_counts.values), signal(free_counts.values)
    count_port = WritePort(free_counts)
    pull, move, old_bias = signal(error + error), signal(error + error), signal(sizes.bias)

    @always(clk.posedge)
    def weigh() -> None:
        if busy:
            stored_count.next = free_counts[token.pair]
            free_count.next = stored_count
            count_port.address.next = weighed.pair
            if weighed.phase == SETTLING:
                free1 = first.alpha != 0 and first.alpha != sizes.cost
                free2 = second.alpha != 0 and second.alpha != sizes.cost
                pull.next = (error1 if free1 else 0) + (error2 if free2 else 0)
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

    moving, pair = signal(), signal(range_of(token.pair))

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
        pair_reader(clk, busy, token, path.biases, bias),
        compare,
        delay_bundle(clk, rst, token, weighed, READ_LATENCY, busy),
        delay(clk, margin, late_margin, READ_LATENCY, busy),
        weigh,
        skip_bubbles,
        ram_writer(clk, count_port, free_counts),
        average,
        delay(clk, bias, old_bias, 3, busy),
        add,
        ram_writer(clk, port, path.biases),
    )
