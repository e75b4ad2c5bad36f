"""Counts the values that the user's code saturates, by the line that does it."""

import inspect
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from hls.support.errors import Location

_LANGUAGE = os.path.dirname(__file__) + os.sep
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_counts: ContextVar[Counter[Location] | None] = ContextVar("saturations", default=None)
_line: ContextVar[Location | None] = ContextVar("line", default=None)


def calling_line() -> Location | None:
    """The user's line that has called into the language. None if hlsflow itself has."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(_LANGUAGE):
        frame = frame.f_back
    if frame is None or frame.f_code.co_filename.startswith(_PACKAGE):
        return None
    return Location(frame.f_code.co_filename, frame.f_lineno)


def count_saturation() -> None:
    if (counts := _counts.get()) is not None and (line := _line.get() or calling_line()):
        counts[line] += 1


@contextmanager
def on_behalf_of(line: Location) -> Iterator[None]:
    """For what is done after the user's function has left that line."""
    token = _line.set(line)
    try:
        yield
    finally:
        _line.reset(token)


@contextmanager
def counting_saturations() -> Iterator[Counter[Location]]:
    counts = Counter[Location]()
    token = _counts.set(counts)
    try:
        yield counts
    finally:
        _counts.reset(token)
