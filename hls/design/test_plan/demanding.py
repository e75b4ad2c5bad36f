"""The test that `verify` runs, and that `convert` ships in `tb/`."""

import dataclasses

import numpy as np

from hls.data.stimulus.random_beats import random_beats
from hls.design.design import StreamDesign
from hls.design.test_plan.calls import (
    Wanted,
    first_calls,
    goes_by_calls,
    has_slow_calls,
    memory_beats,
    random_calls,
)
from hls.design.test_plan.excerpt import ENOUGH_OUTPUTS, excerpt, outputs_for
from hls.design.test_plan.traffic import MODULUS, STALLING, Traffic
from hls.lang.beats import Beats

PACKET_ENDS = 0.1  # the share of rows that close a packet
CYCLES_PER_BEAT = 500  # that a test of long calls may take, for each beat that is asked for


def demanding_traffic(seed: int = 1) -> Traffic:
    return dataclasses.replace(STALLING, seed=seed % (MODULUS - 1), thorough=True)


def traffic_for_hdl(design: StreamDesign, seed: int = 1) -> Traffic:
    """A slow call is run only once."""
    return dataclasses.replace(demanding_traffic(seed), resets_when_full=not has_slow_calls(design.stages))


def demanding_stimulus(design: StreamDesign, count: int, seed: int = 1) -> Beats:
    """Corners and noise, where any input has a meaning. Else some of the data, with such rows mixed in."""
    if goes_by_calls(design.stages):
        return _demanding_calls(
            design, Wanted(count, count * CYCLES_PER_BEAT, seed, ends_early=True, spares_slow_calls=True)
        )
    first, rng = design.stages[0], np.random.default_rng(seed)
    noise = random_beats(design.links[0], count, seed)
    if first.takes() is not None:
        return in_packets(design, noise.take(first.accepts(noise)), seed)
    beats = excerpt(design, count // 2)
    if "x" not in beats:
        return in_packets(design, beats, seed)
    rows = rng.permutation(len(beats))[: min(len(beats) // 5, count)]
    values = beats["x"].copy()
    values[rows] = noise["x"][: len(rows)]
    return in_packets(design, _unless_silenced(design, beats, beats.replace(x=values)), seed)


def _demanding_calls(design: StreamDesign, wanted: Wanted) -> Beats:
    """The start of the user's data follows, since noise is seldom a graph or a sparse matrix."""
    stages, parts = design.stages, []
    if not design.is_random and len(design.stimulus):
        parts.append(first_calls(stages, design.stimulus, wanted.cycles // 8)[0])
    if not (parts and has_slow_calls(stages)):
        parts.insert(0, random_calls(stages, wanted))
    return Beats.joined(parts)


def in_packets(design: StreamDesign, beats: Beats, seed: int = 1) -> Beats:
    """With `last` set here and there, and so that some output has it set if the stages pass it on."""
    if not len(beats) or memory_beats(design.stages):  # it would cut every call short
        return beats
    if design.links[0].rate is None:
        ends = np.random.default_rng(seed).random(len(beats)) < PACKET_ENDS
        ends[-1] = True
        beats = _unless_silenced(design, beats, beats.with_last(beats.last | ends))
    output = outputs_for(design, beats)
    if output is None or not len(output) or output.last.any():
        return beats
    return _unless_silenced(design, beats, beats.with_last(beats.last | (beats.origin == output.origin[-1])))


def _unless_silenced(design: StreamDesign, plain: Beats, changed: Beats) -> Beats:
    """`changed`, unless that loses most of the outputs, as noise may in a stage that looks for pauses."""
    after = len(outputs_for(design, changed) or ())
    if after >= ENOUGH_OUTPUTS or 2 * after > len(outputs_for(design, plain) or ()):
        return changed
    return plain
