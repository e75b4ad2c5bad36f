"""The arithmetic of the causal methods. Every segment ends with the step in which it is decided."""

from collections.abc import Iterator

import numpy as np

from hls.blocks.dsp.segments.plan import SCALED, Plan, Span


def sliding(values: np.ndarray, steps: int) -> np.ndarray:
    """The sums of the newest `steps` rows."""
    running = np.cumsum(values, axis=0)
    running[steps:] -= running[:-steps].copy()
    return running


def bounded_runs(begins: np.ndarray, ends: np.ndarray, plan: Plan, closed: bool) -> Iterator[Span]:
    """In steps: from where `begins` turns true to where `ends` is, within the limits of length."""
    age, before = 0, False
    for now, (begin, end) in enumerate(zip(begins.tolist(), ends.tolist(), strict=True), 1):
        if age or (begin and not before):
            age += 1
            if age == plan.longest or (end and age >= plan.shortest) or (closed and now == len(begins)):
                yield now - age, now
                age = 0
        before = begin


def _around_peaks(activity: list[int], agreed: list[bool], plan: Plan, closed: bool) -> Iterator[Span]:
    """A peak counts if it is a quarter above the trough before it, and stands for `wait` steps."""
    best, trough, due, allowed = 0, None, 0, 0
    for index in range(plan.window, len(activity)):
        value, now = activity[index], index + 1
        trough = value if trough is None else min(trough, value)
        stands_out = value > max(best, activity[index - 1], trough + trough // 4)
        if stands_out and agreed[index] and now >= allowed:
            best, due = value, now + plan.wait
        if best and (now == due or (closed and now == len(activity))):
            yield now - plan.length, now
            best, trough, allowed = 0, None, now + plan.length - plan.wait


def causal_spans(x: np.ndarray, plan: Plan, closed: bool) -> list[Span]:
    """Of one recording. If `last` has `closed` it, that also ends its step and a segment under way."""
    count = len(x) if closed else len(x) - len(x) % plan.step
    if not count:
        return []
    peaks = np.maximum.reduceat(np.abs(x[:count]), np.arange(0, count, plan.step))
    scaled = np.minimum(peaks * np.array(plan.gains) >> plan.samples.bits, SCALED.hi)

    def agreed(values: np.ndarray) -> np.ndarray:
        voting = sliding(values > np.array(plan.thresholds), plan.hold) > 0
        return np.asarray(voting.sum(axis=1) >= plan.votes)

    if plan.finds_peaks:
        activity = sliding(scaled.sum(axis=1), plan.window)
        found = _around_peaks(activity.tolist(), agreed(scaled).tolist(), plan, closed)
        ends = [min(end * plan.step, count) for _, end in found]
        return [(max(0, end - plan.most_samples), end) for end in ends]
    if plan.method == "variation":
        change = np.zeros_like(scaled)
        change[plan.window :] = scaled[plan.window :] - scaled[: -plan.window]
        found = bounded_runs(agreed(change), agreed(-change), plan, closed)
    else:
        found = bounded_runs(agreed(scaled), ~agreed(scaled), plan, closed)
    return [(start * plan.step, min(end * plan.step, count)) for start, end in found]
