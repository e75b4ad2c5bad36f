"""SIGTERM: it unwinds where there is something to clean up, and otherwise ends the process at once."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

_commands: list[None] = []  # empty in a program that imports us, which keeps its own handler
_cleanups: list[None] = []  # one for each `cleaning_up` that is under way


class Terminated(BaseException):
    """Unwinds as Ctrl-C does, so that simulators stop and drafts are removed."""


def _terminate(*_: object) -> NoReturn:
    raise Terminated


@contextmanager
def _handled_by(handler: Any) -> Iterator[None]:
    if not _commands or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def handling_sigterm() -> Iterator[None]:
    """For the whole of a command."""
    report = sys.unraisablehook

    def ask_again(unraisable: Any) -> None:
        """Python drops an exception in a finaliser, and the compiler runs many of those."""
        if unraisable.exc_type is not Terminated:
            return report(unraisable)
        threading.Timer(0.01, signal.pthread_kill, (threading.main_thread().ident, signal.SIGTERM)).start()

    sys.unraisablehook = ask_again
    _commands.append(None)
    try:
        with _handled_by(_terminate):
            yield
    finally:
        _commands.pop()
        sys.unraisablehook = report


@contextmanager
def ending_at_once() -> Iterator[None]:
    """For pure computation. A handler in Python would have to wait for any loop that is written in C."""
    with _handled_by(_terminate if _cleanups else signal.SIG_DFL):
        yield


@contextmanager
def cleaning_up() -> Iterator[None]:
    """For work that would leave files behind, whether it lies inside `ending_at_once` or round it."""
    _cleanups.append(None)
    try:
        with _handled_by(_terminate):
            yield
    finally:
        _cleanups.pop()
