"""The stage `smooth`."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Interval
from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.riders import Riders
from hls.blocks.dsp.avt.arithmetic import Weighting
from hls.blocks.dsp.avt.circuit import TURN_CYCLES, avt
from hls.blocks.dsp.recordings import positions
from hls.blocks.ml.outputs.answers import check_answers
from hls.lang.beats import Beats
from hls.lang.numbers import Range
from hls.lang.payload import Payload
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError


class Smooth(Stage):
    """The AVT filter on each class's score. The largest wins, and the classifier's own answer wins a tie."""

    window: Annotated[int, Interval(ge=2, le=4096)] = 20  # in answers
    step: Annotated[int, Interval(ge=1)] = 1

    def connect(self, source: Payload) -> Payload:
        check_answers(source)
        if self.step >= self.window:
            raise HlsError(
                f"its step of {self.step} answers must be shorter than its window of {self.window}"
            )
        scores = source["scores"]
        self._weighting = Weighting(self.window, self.step, scores.range)
        self._riders = Riders(source, but=["predicted", "kept"])
        return source.carrying(predicted=Range.below(scores.count), scores=scores.type, **self._riders.types)

    def model(self, beats: Beats) -> Beats:
        scores = self._weighting.filtered(beats["scores"], positions(beats))
        ranks = 2 * scores + (beats["predicted"][:, None] == np.arange(scores.shape[1]))
        return beats.carrying(predicted=ranks.argmax(axis=1), scores=scores, **self._riders.of(beats))

    @block
    def hardware(self, clk: Any, rst: Any, inp: Stream, out: Stream, **pins: Any) -> Any:
        scores, wires = self.source["scores"], self._riders.wires(inp, out)
        raw, filtered = (Stream(Payload({"x": scores.type})) for _ in range(2))
        vars(raw).update(x=inp.scores, valid=inp.valid, ready=inp.ready, last=inp.last)
        vars(filtered).update(x=out.scores)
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
                rank = 2 * out.scores[label] + (label == given)
                if label == 0 or rank > best:
                    best.next, out.predicted.next = rank, label

        return avt(clk, rst, raw, filtered, self._weighting), release, count, choose

    def busy_cycles(self, beats: Beats) -> int:
        return len(beats) * (TURN_CYCLES + 1) * len(self.source.classes)
