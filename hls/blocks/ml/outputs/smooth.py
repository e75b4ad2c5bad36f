"""The stage `smooth`."""

from typing import Annotated

import numpy as np
from annotated_types import Interval
from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.sideband import Sideband
from hls.blocks.dsp.avt.arithmetic import Weighting
from hls.blocks.dsp.avt.circuit import CHANNEL_CYCLES, avt
from hls.blocks.dsp.recordings import positions
from hls.blocks.ml.outputs.base import check_predictions
from hls.lang.beats import Beats
from hls.lang.numbers import Range
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream, rewired


class Smooth(Stage):
    """The AVT filter on each class's score. The largest wins, and the classifier's own class wins a tie."""

    window: Annotated[int, Interval(ge=2, le=4096)] = 20  # in predictions
    step: Annotated[int, Interval(ge=1)] = 1

    def connect(self, source: Payload) -> Payload:
        check_predictions(source)
        scores = source["scores"]
        self._weighting = Weighting(self.window, self.step, scores.range, "predictions")
        self._sideband = Sideband(source, but=["predicted", "kept"])
        return self._sideband.payload(predicted=Range.below(scores.count), scores=scores.type)

    def model(self, beats: Beats) -> Beats:
        scores = self._weighting.filtered(beats["scores"], positions(beats))
        merits = 2 * scores + (beats["predicted"][:, None] == np.arange(scores.shape[1]))
        return self._sideband.beats(beats, predicted=merits.argmax(axis=1), scores=scores)

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """One beat at a time: the filter takes each class in order, and so does the search for the best."""
        scores, wires = self.source["scores"], [(inp.last, out.last), *self._sideband.wires(inp, out)]
        lanes = Payload({"x": scores.type})
        raw = rewired(Stream(lanes), x=inp.scores, valid=inp.valid, ready=inp.ready, last=inp.last)
        filtered = rewired(Stream(lanes), x=out.scores)
        classes, given = scores.count, signal(self.source["predicted"].range)
        label, best = signal(Range.below(classes)), signal(scores.range.sum_of(2) + Range(0, 1))

        @always_comb
        def release() -> None:
            filtered.ready.next = out.valid and out.ready

        @always_seq(clk.posedge, reset=rst)
        def count() -> None:
            if out.valid:
                out.valid.next = not out.ready
            elif filtered.valid:
                label.next = label + 1 if label < classes - 1 else 0
                out.valid.next = label == classes - 1

        @always(clk.posedge)
        def choose() -> None:
            if inp.valid and inp.ready:
                given.next = inp.predicted
                for source, passed in wires:
                    passed.next = source
            if filtered.valid and not out.valid:
                merit = 2 * out.scores[label] + (label == given)
                if label == 0 or merit > best:
                    best.next, out.predicted.next = merit, label

        return avt(clk, rst, raw, filtered, self._weighting), release, count, choose

    def busy_cycles(self, beats: Beats) -> int:
        return len(beats) * (CHANNEL_CYCLES + 1) * len(self.source.classes)
