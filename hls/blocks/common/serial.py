"""Units that work on one beat at a time: their handshake, and how long their stages take."""

from abc import ABC, abstractmethod

from myhdl import always_comb, always_seq, block

from hls.blocks.common.delay import delay_together
from hls.lang.beats import Beats
from hls.lang.ports import Circuit, Clock, In, Out, Reset, Wires
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream


class SerialStage(Stage, ABC):
    """A stage whose time goes into its beats, one after another."""

    @abstractmethod
    def beat_cycles(self) -> int:
        """About the most clocks that one beat takes."""

    def timeout_cycles(self, beats: Beats) -> int:
        return super().timeout_cycles(beats) + self.beat_cycles()

    def busy_cycles(self, beats: Beats) -> int:
        return len(beats) * self.beat_cycles()


@block
def serial_handshake(
    clk: Clock, rst: Reset, inp: Stream, out: Stream, start: Out, done: In, sideband: Wires = ()
) -> Circuit:
    """`start` is high in the clock in which a beat is taken, and `out` is valid in the clock after `done`.

    It holds `last` and `sideband` meanwhile, and takes the next beat only when the result has left.
    """
    busy = signal()

    @always_comb
    def accept() -> None:
        inp.ready.next = not busy
        start.next = inp.valid and not busy

    @always_seq(clk.posedge, reset=rst)
    def hand_over() -> None:
        if start:
            busy.next = True
        if done:
            out.valid.next = True
        if out.valid and out.ready:
            out.valid.next = False
            busy.next = False

    return accept, hand_over, delay_together(clk, [(inp.last, out.last), *sideband], 1, start)
