"""What both pipelines have in each stage: the order of its work, and the butterfly's arithmetic.

The first `span` beats of a block are stored. Each of the next `span` meets its partner: half of the work
goes on, and the other half is stored. That half then follows unasked, while the next block may come in,
so that the last frame needs no other to push it out.
"""

from myhdl import always_comb, always_seq, block

from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import signal, signals


class Control:
    """What all the butterflies of a stage do in a clock. Their RAMs are read one clock ahead."""

    def __init__(self, span: int, apart: bool) -> None:
        self.apart = apart  # the differences have a lane of their own, and so are rotated in every beat
        self.fetching, self.storing, self.pairing, self.draining = signals(bool, 4)
        self.fetch_at, self.store_at, self.twiddle = signals(Range.below(max(2, span)), 3)


@block
def sequencer(
    clk: Clock, rst: Reset, advance: In, coming: In, sending: Out, control: Control, span: int
) -> Circuit:
    """`sending` is high one clock before a sum or a difference leaves the butterflies."""
    count, flushing, flushed = signal(Range.below(2 * span)), signal(), signal(Range.below(max(2, span)))

    @always_comb
    def fetch() -> None:
        control.fetching.next = flushing or (coming and count >= span)
        control.fetch_at.next = flushed if flushing else count % span
        sending.next = control.pairing or control.draining

    @always_seq(clk.posedge, reset=rst)
    def step() -> None:
        if advance:
            control.storing.next = coming
            control.pairing.next = coming and count >= span
            control.draining.next = flushing
            control.store_at.next = count % span
            control.twiddle.next = control.fetch_at if control.apart else flushed
            if flushing:
                flushed.next = (flushed + 1) % span
                flushing.next = flushed != span - 1
            if coming:
                count.next = (count + 1) % (2 * span)
                if count == 2 * span - 1:
                    flushing.next = True

    return fetch, step


def _mean_rounded_up(older: int, newer: int) -> int:
    """The bits below both are a carry into one adder, which serves the sum and the difference."""
    return ((older << 1 | 1) + (newer << 1 | 1)) >> 2


def _to_even(rounded_up: int, older: int, newer: int) -> int:
    """A half goes to the even neighbour. After rounding up, that takes no second adder."""
    return rounded_up & ~((older ^ newer) & 1)


def sum_of(older: int, newer: int, halves: bool) -> int:
    return _to_even(_mean_rounded_up(older, newer), older, newer) if halves else older + newer


def difference_of(older: int, newer: int, halves: bool) -> int:
    return _to_even(_mean_rounded_up(older, newer) - newer, older, newer) if halves else older - newer
