"""MyHDL has one simulator for a process, and a caller of the Python API may be in the midst of using it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from myhdl import Simulation, _simulator

from hls.myhdl_compat.elaboration import patched

_STATE = ("_val", "_next", "_driven", "_read", "_tracing", "_waiter")
_WAITERS = ("_eventWaiters", "_posedgeWaiters", "_negedgeWaiters")


@contextmanager
def set_aside(processes: Iterable[Any] = ()) -> Iterator[list[Any]]:
    """Inside, the simulator is as new. It gives the caller's signals, which are at their first values."""
    signals = list(_simulator._signals)
    lists = [_simulator._signals, _simulator._siglist, _simulator._futureEvents]
    attributes = [
        (each, name, getattr(each, name)) for each in signals for name in _STATE if hasattr(each, name)
    ]
    attributes += [(process, "gen", process.gen) for process in processes]
    lists += [getattr(each, name) for each in signals for name in _WAITERS]
    contents = [list(each) for each in lists]
    for signal in signals:
        driven = signal._driven
        signal._clear()
        signal._driven, signal._tracing = driven, 0
    for each in lists:
        each.clear()
    try:
        with patched(Simulation, _no_of_instances=0), patched(_simulator, _time=0, _tracing=0, _tf=None):
            yield signals
    finally:
        for owner, name, value in attributes:
            setattr(owner, name, value)
        for each, content in zip(lists, contents, strict=True):
            each[:] = content
