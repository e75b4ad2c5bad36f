"""The multipliers α: for each pair, one for every example of its two classes."""

from myhdl import always, block

from hls.blocks.common.delay import delay
from hls.blocks.ml.svm.smo.datapath import Datapath, Half
from hls.blocks.ml.svm.smo.token import ABSENT, IDLE, OPENING, REVISITED, TRAINING, Token
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock
from hls.lang.signals import signal

READ_LATENCY = 2


@block
def alpha_reader(clk: Clock, token: Token, path: Datapath, half: Half) -> Circuit:
    """The half's `alpha` follows `token` by READ_LATENCY clocks."""
    side, rows = token.sides[half.index], path.sizes.rows
    stored, known = signal(half.alphas.values), signal()

    @always(clk.posedge)
    def read() -> None:
        if path.busy:
            stored.next = half.alphas[token.pair * rows + side.row]
            known.next = side.visit == REVISITED
            half.alpha.next = stored if known else 0

    return read


@block
def step_clipper(clk: Clock, token: Token, path: Datapath) -> Circuit:
    """Clips the `wanted` step to what both multipliers allow.

    Each `late_alpha` comes one clock before `token` and `wanted`, and `step` follows one clock after.
    It stands until the next token, while the slices of the weights move.
    """
    alpha1, alpha2 = (half.late_alpha for half in path.halves)
    lowest, highest = signal(-path.sizes.alpha), signal(path.sizes.alpha)

    @always(clk.posedge)
    def clip() -> None:
        if path.busy:
            if alpha1 < alpha2:
                lowest.next = -alpha1
                highest.next = path.sizes.cost - alpha2
            else:
                lowest.next = -alpha2
                highest.next = path.sizes.cost - alpha1
        if token.phase != IDLE:
            learning = token.phase == OPENING or token.phase == TRAINING
            if not learning or token.first.visit == ABSENT or token.second.visit == ABSENT:
                path.step.next = 0
            elif path.wanted < lowest:
                path.step.next = lowest
            else:
                path.step.next = highest if path.wanted > highest else path.wanted

    return clip


@block
def alpha_writer(clk: Clock, token: Token, path: Datapath, half: Half) -> Circuit:
    """Adds `step` to the multiplier. With `token` as at `step_clipper`, `moved_alpha` is two clocks later."""
    side, rows = token.sides[half.index], path.sizes.rows
    old, address, storing = signal(half.alphas.values), signal(Range.below(half.alphas.depth)), signal()

    @always(clk.posedge)
    def store() -> None:
        storing.next = token.phase != IDLE
        address.next = token.pair * rows + side.row
        if storing:
            half.alphas[address].next = old + path.step
            half.moved_alpha.next = old + path.step

    return store, delay(clk, half.late_alpha, old, 2, path.busy)
