"""The stage `controller`."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Interval
from myhdl import always, always_comb, always_seq, block

from hls.blocks.dsp.recordings import sample_rate
from hls.lang.beats import Beats
from hls.lang.numbers import Range
from hls.lang.payload import Payload
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.lang.units import Duration
from hls.support.errors import HlsError


class Controller(Stage):
    """Follows a classifier. It tries again while no movement is identified, and then holds its result.

    After `timeout` without an answer, the tries begin anew.
    Time is that of the signal: the field `elapsed` counts samples. Without it, each beat is one.
    """

    tries: Annotated[int, Interval(ge=1, le=255)] = 3
    hold: Duration = "1 s"  # type: ignore[assignment]
    timeout: Duration = "1 s"  # type: ignore[assignment]

    def connect(self, source: Payload) -> Payload:
        if source["predicted"].lanes is not None or not source.classes:
            raise HlsError(f"it needs one class in 'predicted', but its input has {source}")
        rate, self._timed = sample_rate(source), "elapsed" in source
        self._hold, self._patience = round(self.hold * rate), max(2, round(self.timeout * rate))
        if self._timed and max(self._hold, self._patience) > (most := source["elapsed"].range.hi):
            raise HlsError(f"hold and timeout can be at most {most / rate:.0f} s")
        self._kept = [field for field in source if field.name not in ("elapsed", "attempt", "settled")]
        fields = {field.name: field.type for field in self._kept}
        return source.carrying(**fields, attempt=Range(0, self.tries), settled=bool)

    def model(self, beats: Beats) -> Beats:
        identified = beats["predicted"] < len(self.source.classes)
        attempts, waiting, failed = np.zeros(len(beats), dtype=np.int64), 0, 0
        for row in range(len(beats)):
            elapsed = int(beats["elapsed"][row]) if self._timed else 1
            waiting = max(0, waiting - elapsed)
            if not waiting:
                failed = attempts[row] = 1 if elapsed >= self._patience else failed + 1
                if identified[row] or failed == self.tries:
                    waiting, failed = self._hold, 0
            if beats.last[row] and not self._timed:
                waiting = failed = 0
        kept = {field.name: beats[field.name] for field in self._kept}
        settled = (identified | (attempts == self.tries)).astype(np.int64)
        return beats.carrying(**kept, attempt=attempts, settled=settled).take(attempts > 0)

    @block
    def hardware(self, clk: Any, rst: Any, inp: Stream, out: Stream, **pins: Any) -> Any:
        tries, hold, timeout, classes = self.tries, self._hold, self._patience, len(self.source.classes)
        timed, elapsed = self._timed, inp.elapsed if self._timed else 1
        waiting, failed = signal(Range(0, max(1, hold))), signal(Range(0, tries))
        moves, due, attempt, settles = signal(), signal(), signal(Range(0, tries + 1)), signal()
        copies = [(inp.last, out.last)]
        for field in self._kept:
            given, kept = getattr(inp, field.name), getattr(out, field.name)
            copies += zip(given, kept, strict=True) if field.lanes else [(given, kept)]

        @always_comb
        def judge() -> None:
            free = out.ready or not out.valid
            number = 1 if elapsed >= timeout else failed + 1
            inp.ready.next = free
            moves.next = inp.valid and free
            due.next = elapsed >= waiting
            attempt.next = number
            settles.next = inp.predicted < classes or number == tries

        @always_seq(clk.posedge, reset=rst)
        def follow() -> None:
            if out.ready:
                out.valid.next = False
            if moves:
                if due:
                    out.valid.next = True
                    waiting.next = hold if settles else 0
                    failed.next = 0 if settles else attempt
                else:
                    waiting.next = waiting - elapsed
                if inp.last and not timed:
                    waiting.next = 0
                    failed.next = 0

        @always(clk.posedge)
        def keep() -> None:
            if moves and due:
                out.attempt.next = attempt
                out.settled.next = settles
                for given, kept in copies:
                    kept.next = given

        return judge, follow, keep
