"""What MyHDL's simulator does not do itself: tell who assigns a signal, and pull a tristate signal."""

import copy
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from myhdl import _simulator
from myhdl._ShadowSignal import BusContentionWarning
from myhdl._Waiter import _SignalTupleWaiter

from hls.myhdl_compat.elaboration import patched


def watch_assignments(process: Any, note: Callable[[Any, list[Any], int], None]) -> None:
    """For one simulation, `note` gets the process, the signals that a run of it assigned, and the time."""

    def watched(running: Iterator[Any]) -> Iterator[Any]:
        start = len(_simulator._siglist)
        for wait in running:
            note(process, _simulator._siglist[start:], _simulator._time)
            yield wait
            start = len(_simulator._siglist)

    waiter = type(process.waiter)  # MyHDL may read the generator's source to choose it
    process.gen = watched(process.gen)
    process._waiter = lambda: waiter


@contextmanager
def pulled(pin: Any, level: int) -> Iterator[Callable[[int], None]]:
    """A TristateSignal has this level while none of its drivers drives. What this gives changes the level."""

    def update() -> None:
        driven = [driver._val for driver in pin._drivers if driver._val is not None]
        pin._next = copy.copy(driven[0]) if driven else _like(pin._orival, level)
        _simulator._siglist.append(pin)

    def pull_to(new: int) -> None:
        """In the same delta as a plain input, since the pin may be a clock."""
        nonlocal level
        level = new
        update()

    def resolve() -> Iterator[Any]:
        while True:
            yield tuple(pin._drivers)
            update()

    pin._val, pin._next = _like(pin._orival, level), _like(pin._orival, level)
    with patched(pin, _waiter=_SignalTupleWaiter(resolve())):
        yield pull_to


@contextmanager
def quiet_contention() -> Iterator[None]:
    """Random input makes the drivers of an inner tristate signal clash, which the circuit follows."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BusContentionWarning)
        yield


def _like(example: Any, value: int) -> Any:
    if isinstance(example, bool):
        return bool(value)
    return type(example)(value, min=example.min, max=example.max)
