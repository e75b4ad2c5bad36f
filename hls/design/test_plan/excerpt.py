"""A short part of a design's input, for the slow simulators."""

from collections.abc import Iterator

import numpy as np

from hls.design.design import StreamDesign
from hls.design.reference import run_models
from hls.design.test_plan.calls import closed_for, first_calls, goes_by_calls, memory_beats
from hls.lang.beats import Beats
from hls.support.errors import HlsError

ENOUGH_OUTPUTS = 8
MOST_BEATS = 20_000
MOST_SAMPLES = 4_000  # of a signal, unless it takes more for any output to come
FEW_CLASSES = 3
CYCLES_PER_BEAT = 100  # where calls are long


def excerpt(design: StreamDesign, beats: int = 200) -> Beats:
    """About `beats` beats, or as many more as it takes for outputs to come."""
    if goes_by_calls(design.stages):
        return first_calls(design.stages, design.stimulus, beats * CYCLES_PER_BEAT)[0]
    return (_of_rows if design.links[0].rate is None else _of_signal)(design, beats)


def _of_rows(design: StreamDesign, beats: int) -> Beats:
    """The start of each kind of row."""
    stimulus = design.stimulus
    _, kind = np.unique(2 * stimulus.label + stimulus.held_out, return_inverse=True)
    rank = np.empty(len(stimulus), dtype=np.int64)  # of each row among those of its kind
    for each in range(kind.max(initial=-1) + 1):
        rank[kind == each] = np.arange(np.count_nonzero(kind == each))
    per_kind = max(3, beats // (kind.max(initial=0) + 1))
    while True:
        part = closed_for(design.stages, stimulus.take(rank < per_kind))
        if len(part) == len(stimulus) or 2 * len(part) > MOST_BEATS:
            return part
        if _results(design, run_models(design, part)[-1]) >= ENOUGH_OUTPUTS:
            return part
        per_kind *= 2


def _of_signal(design: StreamDesign, beats: int) -> Beats:
    """Unbroken stretches, each closed by `last`. Longer ones are taken only if they give more outputs."""
    best, most = design.stimulus, 0
    for recordings in _choices(design):
        for part in _growing(design.stimulus, recordings, beats):
            if most and len(part) > MOST_SAMPLES:
                break
            if (outputs := _results(design, outputs_for(design, part))) > most:
                best, most = part, outputs
            if most >= ENOUGH_OUTPUTS:
                break
        if most:
            break
    return best


def _choices(design: StreamDesign) -> Iterator[list[slice]]:
    """A recording of a few classes, then one of every class: in training, if that is fed, and in the test."""
    stimulus = design.stimulus
    if any(stage.takes_whole_recording for stage in design.stages):
        yield [max(stimulus.packets(), key=_length)]
        return
    longest: dict[tuple[int, bool], slice] = {}
    for packet in sorted(stimulus.packets(), key=_length, reverse=True):
        longest.setdefault(
            (stimulus.label[_onset(stimulus, packet)], stimulus.held_out[packet.start]), packet
        )
    classes = sorted({label for label, _ in longest})
    for chosen in (classes[:FEW_CLASSES], classes):
        yield sorted((p for (label, _), p in longest.items() if label in chosen), key=lambda p: p.start)


def _growing(stimulus: Beats, recordings: list[slice], beats: int) -> Iterator[Beats]:
    """Of a recording with a pause and a movement, the stretch round the movement's start."""
    length = max(4, beats // len(recordings))
    while True:
        stretches = []
        for recording in recordings:
            onset = _onset(stimulus, recording)
            start = max(recording.start, min(onset - length // 3, recording.stop - length))
            stretches.append(np.arange(start, min(start + length, recording.stop)))
        rows = np.concatenate(stretches)
        yield stimulus.take(rows).with_last(np.isin(rows, [stretch[-1] for stretch in stretches]))
        if length >= max(map(_length, recordings)):
            return
        length += length // 2


def _onset(stimulus: Beats, recording: slice) -> int:
    """Where the label first changes, or else the start."""
    label = stimulus.label[recording]
    return int(recording.start + np.argmax(label != label[0]))


def outputs_for(design: StreamDesign, part: Beats) -> Beats | None:
    try:
        return run_models(design, part)[-1]
    except HlsError:  # too short for some stage; any other fault shows again on the whole input
        return None


def _results(design: StreamDesign, output: Beats | None) -> int:
    """A part that is too short to fill a Memory gives nothing but faults."""
    if output and "fault" in output and memory_beats(design.stages):
        return int(np.count_nonzero(output["fault"] == 0))
    return len(output or ())


def _length(rows: slice) -> int:
    return int(rows.stop - rows.start)
