"""Cutting a signal into the recordings that are fed, and what becomes of rest."""

import dataclasses
from collections import Counter

import numpy as np

from hls.data.signal import Recording, Signal, runs
from hls.lang.payload import REST
from hls.support.errors import HlsError

Piece = tuple[Recording, slice]


def cut_up(signal: Signal, rest: str) -> Signal:
    """With `keep`, a recording is a run of one repetition. Otherwise it is a run of one label too."""
    pieces = [
        (whole, run)
        for whole in signal.recordings
        for run in runs(whole.repetition, whole.held_out, *([] if rest == "keep" else [whole.label]))
    ]
    if rest == "keep" or REST not in signal.classes:
        return dataclasses.replace(signal, recordings=[whole.part(run) for whole, run in pieces])
    if signal.classes == (REST,):
        raise HlsError("the data holds nothing but rest", hint="Use it with signal.rest=keep.")
    index = signal.classes.index(REST)
    kept = {number: run for number, (whole, run) in enumerate(pieces) if whole.label[run.start] != index}
    if rest == "cut":
        kept |= _some_rest(pieces, index, held_out=False) | _some_rest(pieces, index, held_out=True)
    recordings = [pieces[number][0].part(kept[number]) for number in sorted(kept)]
    classes, notes = signal.classes, list(signal.notes)
    if lost := sum(map(len, signal.recordings)) - sum(map(len, recordings)):
        why = "to cut it to the size of a typical class" if rest == "cut" else "as it is dropped"
        notes.append(f"{lost:,} samples of rest were left out, {why} (signal.rest)")
    if rest == "drop":
        classes = tuple(name for name in classes if name != REST)
        recordings = [dataclasses.replace(r, label=r.label - (r.label > index)) for r in recordings]
    return dataclasses.replace(signal, classes=classes, recordings=recordings, notes=notes)


def _some_rest(pieces: list[Piece], rest: int, held_out: bool) -> dict[int, slice]:
    """The middles of a few pauses, spread over the session. A sliver of each would hold no window."""
    pauses: dict[int, slice] = {}
    sizes: Counter[int] = Counter()
    movements = 0
    for number, (whole, run) in enumerate(pieces):
        if whole.held_out[run.start] != held_out:
            continue
        if whole.label[run.start] == rest:
            pauses[number] = run
        else:
            sizes[whole.label[run.start]] += run.stop - run.start
            movements += 1
    if not sizes or not pauses:
        return pauses
    wanted = int(np.median(list(sizes.values())))
    numbers = np.array(list(pauses))
    lengths = np.array([run.stop - run.start for run in pauses.values()])
    for count in range(min(movements // len(sizes), len(numbers)), len(numbers) + 1):
        chosen = (2 * np.arange(count) + 1) * len(numbers) // (2 * count)
        if lengths[chosen].sum() >= wanted:
            break
    kept: dict[int, slice] = {}
    for pause in sorted(chosen, key=lambda pause: lengths[pause]):  # the long make up for the short
        length = int(min(lengths[pause], max(1, wanted // (len(chosen) - len(kept)))))
        start = pauses[numbers[pause]].start + int(lengths[pause] - length) // 2
        kept[int(numbers[pause])] = slice(start, start + length)
        wanted -= length
    return kept
