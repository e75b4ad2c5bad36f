"""Draws one example of each class for a round, by a Fisher-Yates shuffle done a swap at a time."""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.blocks.ml.svm.smo.token import ABSENT, FRESH, REVISITED, VISIT
from hls.blocks.ml.svm.smo.xorshift import FRACTION_BITS, SEED, STATE_BITS, next_random
from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock, In, Inputs, Reset
from hls.lang.signals import Ram, signal, signals

WAIT, SORT, BEGIN, READ_HERE, READ_THERE, WRITE_HERE, WRITE_THERE = range(7)


def _is_hurried(sizes: Sizes) -> bool:
    """Two pipelines would wait for the shuffle, so BEGIN's work is done in the state before it."""
    return len(sizes.shares) > 1


def shuffle_cycles(sizes: Sizes) -> int:
    """The shortest round that leaves time for the next round's draws."""
    return (4 if _is_hurried(sizes) else 5) * sizes.classes + 2


class Draws:
    """Two banks of draws, at 2 * class + bank. A round reads `bank` while the other is filled."""

    def __init__(self, sizes: Sizes) -> None:
        self.rows = Ram(sizes.row, 2 * sizes.classes)
        self.visits = Ram(VISIT, 2 * sizes.classes)
        self.bank = signal(Range(0, 1))
        self.ready = signal()


@block
def shuffler(
    clk: Clock, rst: Reset, restart: In, draw: In, counts: Inputs, draws: Draws, sizes: Sizes
) -> Circuit:
    """`draw` fills the spare bank. `restart` first puts the rows in order and the seed back."""
    classes, rows, hurried = sizes.classes, sizes.rows, _is_hurried(sizes)
    order = Ram(sizes.row, classes * rows)
    positions = signals(sizes.row, classes)
    revisiting = signals(bool, classes)

    state = signal(Range(WAIT, WRITE_THERE))
    random = signal(UInt[STATE_BITS])
    label = signal(Range.below(classes))
    here, jump, left = signal(sizes.row), signal(sizes.row), signal(sizes.row_count)
    address = signal(Range.below(order.depth))
    fetched, displaced = signal(sizes.row), signal(sizes.row)

    @always_seq(clk.posedge, reset=rst)
    def sequence() -> None:
        if state == WAIT:
            label.next = 0
            here.next = 0
            if restart:
                state.next = SORT
            elif draw:
                state.next = BEGIN
        elif state == SORT:
            if here + 1 < counts[label]:
                here.next = here + 1
            elif label != classes - 1:
                here.next = 0
                label.next = label + 1
            else:
                here.next = 0
                label.next = 0
                state.next = BEGIN
        elif state == BEGIN:
            if not hurried:
                here.next = positions[label]
                left.next = counts[label] - positions[label]
            state.next = READ_HERE
        elif state == READ_HERE:
            jump.next = (random[STATE_BITS : STATE_BITS - FRACTION_BITS] * left) >> FRACTION_BITS
            state.next = READ_THERE
        elif state != WRITE_THERE:
            state.next = state + 1
        elif label != classes - 1:
            label.next = label + 1
            state.next = BEGIN
        else:
            state.next = WAIT
        if hurried:
            goes_on = state == WRITE_THERE and label != classes - 1
            if goes_on or state == BEGIN or (state == WAIT and draw):
                upcoming = label + 1 if goes_on else 0
                here.next = positions[upcoming]
                left.next = counts[upcoming] - positions[upcoming]
                state.next = READ_HERE

    @always(clk.posedge)
    def move_on() -> None:
        if state == SORT:
            random.next = SEED
            positions[label].next = 0
            revisiting[label].next = False
        elif state == WRITE_THERE:
            random.next = next_random(int(random))
            if left > 1:
                positions[label].next = here + 1
            else:
                positions[label].next = 0
                revisiting[label].next = True

    @always_comb
    def point() -> None:
        draws.ready.next = state == WAIT
        if state == READ_THERE or state == WRITE_THERE:
            address.next = label * rows + here + jump
        else:
            address.next = label * rows + here

    @always(clk.posedge)
    def swap() -> None:
        if state == SORT or state == WRITE_HERE or state == WRITE_THERE:
            order[address].next = here if state == SORT else fetched if state == WRITE_HERE else displaced
        fetched.next = order[address]
        if state == READ_THERE:
            displaced.next = fetched

    @always(clk.posedge)
    def publish() -> None:
        if state == WRITE_HERE:
            spare = 2 * label + 1 - draws.bank
            draws.rows[spare].next = fetched
            draws.visits[spare].next = ABSENT if left == 0 else REVISITED if revisiting[label] else FRESH

    return sequence, move_on, point, swap, publish
