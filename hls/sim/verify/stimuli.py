"""The inputs of `verify` for a chain of stages. Data seldom holds a tie or an extreme, so these add them."""

from collections.abc import Callable, Iterator

import numpy as np

from hls.data.stimulus.random_beats import corners
from hls.design.design import StreamDesign
from hls.design.test_plan.calls import Wanted, goes_by_calls, random_calls
from hls.design.test_plan.demanding import demanding_stimulus, in_packets
from hls.design.test_plan.excerpt import excerpt
from hls.lang.beats import Beats
from hls.lang.numbers import Range

MOST_DRAWS = 32  # for each beat that was asked for, where the first stage turns some down
NETLIST_CYCLES = 1000  # for each beat that was asked for, where calls are long
RECORDING_ENDS = 0.04  # the share of samples at which a recording is cut short
STRETCHES = (1, 1, 2, 5, 12, 40)  # beats for which a level holds

_Shape = Callable[[np.ndarray, Range, np.random.Generator], np.ndarray]


def main_stimulus(design: StreamDesign, count: int, seed: int) -> Beats:
    """Every side runs this one. Random beats that do not suit the design are made up for by others."""
    if goes_by_calls(design.stages):
        return demanding_stimulus(design, count, seed)
    drawn = count
    while True:
        beats = demanding_stimulus(design, drawn, seed)
        if len(beats) >= count or design.stages[0].takes() is None or drawn >= MOST_DRAWS * count:
            return beats
        drawn = min(MOST_DRAWS * count, 8 + drawn * count * 9 // (8 * max(1, len(beats))))


def further_stimuli(design: StreamDesign, count: int, seed: int) -> Iterator[Beats]:
    """For the netlist alone, which is quick enough to take them all."""
    if goes_by_calls(design.stages):
        yield random_calls(
            design.stages, Wanted(8 * count, count * NETLIST_CYCLES, seed + 1, ends_early=True)
        )
        return
    rng, first = np.random.default_rng(seed), design.stages[0]
    if first.takes() is None:
        # An excerpt of a signal has only a few of the classes.
        plain = design.stimulus if len(design.stimulus) <= 2 * count else excerpt(design, count)
        fields = [design.links[0]["x"]]
        yield in_packets(design, plain, seed)
        if design.links[0].rate is not None:
            yield plain.with_last(plain.last | (rng.random(len(plain)) < RECORDING_ENDS))
    else:
        plain, fields = demanding_stimulus(design, count, seed + 1), list(design.links[0])
    for shape in _SHAPES if len(plain) else ():
        changed = {}
        for field in fields:
            given = plain[field.name]
            values = shape(given.reshape(len(plain), -1).astype(object), field.range, rng)
            changed[field.name] = (
                np.clip(values, field.range.lo, field.range.hi).astype(given.dtype).reshape(given.shape)
            )
        beats = plain.replace(**changed)
        yield in_packets(design, beats.take(first.accepts(beats)) if first.takes() else beats, seed)


def _held(choices: list[int], like: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One of the choices in each lane for a stretch of beats. In some stretches all the lanes are alike."""
    beats, lanes = like.shape
    picks = rng.integers(len(choices), size=(beats, lanes))
    picks = np.where(rng.random((beats, 1)) < 0.3, picks[:, :1], picks)
    return np.array(choices, dtype=object)[np.repeat(picks, rng.choice(STRETCHES, beats), axis=0)[:beats]]


def _extremes(given: np.ndarray, values: Range, rng: np.random.Generator) -> np.ndarray:
    return _held([values.lo, values.hi, *corners(values)], given, rng)


def _tiny(given: np.ndarray, values: Range, rng: np.random.Generator) -> np.ndarray:
    return rng.integers(-2, 4, size=given.shape).astype(object) * _held([0, 1, 1, 1, 2], given, rng)


def _coarse(given: np.ndarray, values: Range, rng: np.random.Generator) -> np.ndarray:
    """The same course, in so few levels that sums and scores tie."""
    step = max(1, (given.max() - given.min()) // 4)
    return (given + step // 2) // step * step


def _swelling(given: np.ndarray, values: Range, rng: np.random.Generator) -> np.ndarray:
    """Noise of every loudness in turn."""
    noise = rng.integers(-1024, 1025, size=given.shape).astype(object)
    return noise * _held([1 << bit for bit in range(values.bits + 1)], given, rng) // 1024


def _spliced(given: np.ndarray, values: Range, rng: np.random.Generator) -> np.ndarray:
    """Pieces of the input out of order, so that classes follow and blend into each other."""
    rows = np.arange(len(given))[:, None]
    shifts = _held(rng.integers(len(given), size=16).tolist(), given, rng).astype(np.int64)
    return np.take_along_axis(given, (rows + shifts) % len(given), axis=0)


_SHAPES: tuple[_Shape, ...] = (_extremes, _tiny, _coarse, _swelling, _spliced)
