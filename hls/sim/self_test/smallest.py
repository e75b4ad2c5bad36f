"""The fewest beats, with the values nearest zero, that still show a difference."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hls.design.test_plan.calls import closed_for, pieces
from hls.lang.beats import Beats
from hls.lang.payload import Payload
from hls.lang.stage import Stage
from hls.sim.verify.shrink import Budget, fewest, nearest_zero

SECONDS = 4
SHOWN_BEATS = 12


def smallest_failing(stage: Stage, beats: Beats, differs: Callable[[Beats], bool]) -> Beats:
    def fails(beats: Beats) -> bool:
        return differs(closed_for([stage], beats))

    budget = Budget(SECONDS)
    parts = fewest(pieces([stage], beats), lambda parts: fails(beats.take(np.concatenate(parts))), budget)
    few = beats.take(np.concatenate(parts))  # a copy, which is changed in place from here on
    if few.last.any() and budget.spend() and fails(unclosed := few.with_last(np.zeros(len(few)))):
        few = unclosed

    def fails_with(values: np.ndarray, at: tuple[int, ...], value: int) -> bool:
        values[at] = value
        return fails(few)

    for values in (few[field.name] for field in stage.source):
        for at in np.ndindex(values.shape):
            values[at] = nearest_zero(int(values[at]), 0, partial(fails_with, values, at), budget)
    return closed_for([stage], few)


def described(payload: Payload, beats: Beats) -> list[str]:
    """A line for each beat, with fixed-point fields in real units."""
    lines = []
    for row in range(min(len(beats), SHOWN_BEATS)):
        parts = []
        for field in payload:
            values = np.asarray(beats[field.name][row])
            real = values / 2**field.fraction if field.fraction else values
            parts.append(f"{field.name}={np.asarray(real).tolist()}")
        lines.append(", ".join(parts + ["last=1"] * bool(beats.last[row])))
    return lines + [f"and {len(beats) - SHOWN_BEATS:,} more beats"] * (len(beats) > SHOWN_BEATS)
