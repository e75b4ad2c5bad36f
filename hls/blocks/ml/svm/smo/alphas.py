"""The multipliers α: for each pair, one for every example of its two classes."""

from typing import Any

from myhdl import always, block

from hls.blocks.common.delay import delay_together
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.blocks.ml.svm.smo.turn import ABSENT, IDLE, OPENING, REVISITED, TRAINING, Side, Turn
from hls.lang.numbers import Range
from hls.lang.signals import Ram, signal

READ_LATENCY = 2


@block
def alpha_reader(clk: Any, busy: Any, pair: Any, side: Side, alphas: Ram, alpha: Any, sizes: Sizes) -> Any:
    """`alpha` follows by READ_LATENCY clocks."""
    rows = sizes.rows
    stored, known = signal(sizes.alpha), signal()

    @always(clk.posedge)
    def read() -> None:
        if busy:
            stored.next = alphas[pair * rows + side.row]
            known.next = side.visit == REVISITED
            alpha.next = stored if known else 0

    return read


@block
def alpha_updater(
    clk: Any,
    busy: Any,
    turn: Turn,
    alpha1: Any,
    alpha2: Any,
    wanted: Any,
    step: Any,
    ram1: Ram,
    ram2: Ram,
    moved: list[Any],
    sizes: Sizes,
) -> Any:
    """Clips the `wanted` step to what both multipliers allow, and adds it to them.

    The multipliers come one clock before `turn` and `wanted`, and `step` follows one clock after.
    Both multipliers are `moved` one clock after that.
    """
    rows, cost = sizes.rows, sizes.cost
    lowest, highest = signal(-sizes.alpha), signal(sizes.alpha)
    old1, old2 = signal(sizes.alpha), signal(sizes.alpha)
    address1, address2 = signal(Range.below(ram1.depth)), signal(Range.below(ram2.depth))
    storing = signal()

    @always(clk.posedge)
    def clip() -> None:
        if busy:
            if alpha1 < alpha2:
                lowest.next = -alpha1
                highest.next = cost - alpha2
            else:
                lowest.next = -alpha2
                highest.next = cost - alpha1
            learning = turn.phase == OPENING or turn.phase == TRAINING
            if not learning or turn.first.visit == ABSENT or turn.second.visit == ABSENT:
                step.next = 0
            elif wanted < lowest:
                step.next = lowest
            elif wanted > highest:
                step.next = highest
            else:
                step.next = wanted

    @always(clk.posedge)
    def store() -> None:
        storing.next = turn.phase != IDLE
        address1.next = turn.pair * rows + turn.first.row
        address2.next = turn.pair * rows + turn.second.row
        if storing:
            ram1[address1].next = old1 + step
            ram2[address2].next = old2 + step
            moved[0].next = old1 + step
            moved[1].next = old2 + step

    return clip, delay_together(clk, [(alpha1, old1), (alpha2, old2)], 2, busy), store
