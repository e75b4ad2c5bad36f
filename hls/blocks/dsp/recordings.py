"""What the stages on a signal stream share: channels in `x`, a sample rate, and perhaps a `tag`."""

import numpy as np

from hls.lang.beats import Beats
from hls.lang.numbers import Range
from hls.lang.payload import Payload
from hls.lang.stage import Context
from hls.lang.units import show_hertz
from hls.support.errors import HlsError

MODEL_BITS = 62  # the models add in int64
MOST_SAMPLES = 1 << 20


def check_model_bits(what: str, needed: int, hint: str | None = None) -> None:
    """Refuses `what` a stage computes, such as its sums, if the model cannot hold them."""
    if needed > MODEL_BITS:
        raise HlsError(f"its {what} need {needed} bits, and the limit is {MODEL_BITS}", hint=hint)


def sample_rate(source: Payload) -> float:
    """In hertz. An input without one is refused."""
    if not source.rate:
        hint = "Give it a signal, such as --data synthetic or a dataset.yaml."
        raise HlsError("it needs a sample rate, and its input has none", hint=hint)
    return source.rate


def whole_samples(key: str, seconds: float, least: int, rate: float) -> int:
    """The length that the parameter `key` gives as a time."""
    if not least <= (samples := round(seconds * rate)) <= MOST_SAMPLES:
        raise HlsError(
            f"a {key} of {seconds * 1e3:g} ms is {samples:,} samples at {show_hertz(rate)}, "
            f"but it must be {least} to {MOST_SAMPLES:,}"
        )
    return int(samples)


def positions(beats: Beats) -> np.ndarray:
    """The place of each beat in its recording, from 0."""
    rows = np.arange(len(beats))
    begins = np.roll(beats.last, 1)
    return np.asarray(rows - np.maximum.accumulate(np.where(begins, rows, 0)))


def recordings_without(rows: np.ndarray, beats: Beats, context: Context) -> str:
    """Names, for a note, the recordings in which none of `rows` lies."""
    names = [
        context.recording_of(int(beats.origin[recording.start]))
        for recording in beats.packets()
        if not np.any((recording.start <= rows) & (rows < recording.stop))
    ]
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def clipping_notes(exact: np.ndarray, limits: Range, what: str) -> list[str]:
    """A note on the values that lie outside `limits`, if any do."""
    clipped = np.count_nonzero((exact < limits.lo) | (exact > limits.hi))
    return [f"{clipped:,} of {exact.size:,} {what} were clipped to {limits}"] if clipped else []
