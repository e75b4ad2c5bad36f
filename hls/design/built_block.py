"""A bare block is built once. Every conversion and simulation then starts from that one instance."""

import copy
import functools
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from types import CellType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np
from myhdl import SignalType, intbv

from hls.design.circuit import blamed_on_user
from hls.design.randomness import as_after_import
from hls.lang.definitions import outer_names
from hls.myhdl_compat.callers_state import set_aside
from hls.myhdl_compat.elaboration import scratch_signals
from hls.myhdl_compat.objects import Block, Process, restorers
from hls.myhdl_compat.plain_functions import build
from hls.myhdl_compat.simulation import rearm
from hls.support.errors import HlsError

Undo = Callable[[], object]
_LIBRARIES = {*sys.stdlib_module_names, "myhdl", "numpy"}


class BuiltBlock:
    """A second build could differ from the first: by a random number, a counter or the time of day."""

    def __init__(
        self, instance: Any, ports: dict[str, Any], signals: list[Any], module: str = "", shared: bool = False
    ) -> None:
        """A `shared` instance is the user's own, so they may simulate it before and after we do."""
        self.instance, self.ports = instance, ports
        self._signals, self._module, self._shared = signals, module, shared
        self._processes = list(processes_of(instance))
        self._undo = _snapshot([signals, ports, *(each.funcobj for each in self._processes)])

    @contextmanager
    def at_power_up(self) -> Iterator[None]:
        """Whatever runs inside finds the block as it was built, and leaves it so."""
        with (
            set_aside(self._processes) if self._shared else nullcontext(),
            scratch_signals(self._signals),
            as_after_import(self._module),
        ):
            if self._shared:
                self.rewind()
            rearm(self._processes, self._signals)
            try:
                yield
            finally:
                self.rewind()

    def rewind(self) -> None:
        for undo in self._undo:
            undo()


def build_once(name: str, block: Callable[..., Any], ports: Callable[[], dict[str, Any]]) -> BuiltBlock:
    module = getattr(ports, "__module__", "")
    with scratch_signals() as signals, as_after_import(module), blamed_on_user(f"'{name}' cannot be built"):
        arguments = ports()
        if not isinstance(arguments, dict):
            hint = "Return the signals by name, in a dict."
            raise HlsError(f"ports() returned {type(arguments).__name__}", hint=hint)
        instance = build(block, **arguments)
    return BuiltBlock(instance, arguments, signals, module)


def processes_of(instance: Any) -> Iterator[Any]:
    for sub in instance.subs:
        if isinstance(sub, Block):
            yield from processes_of(sub)
        elif isinstance(sub, Process):
            yield sub


def _snapshot(roots: list[Any]) -> list[Undo]:
    """For all that can be reached from the roots and can change, a call that puts it back as it is now."""
    undo: list[Undo] = []
    seen: dict[int, Any] = {}
    while roots:
        thing = roots.pop()
        if id(thing) in seen or isinstance(thing, (int, float, str, type, ModuleType, Block, Process)):
            continue
        seen[id(thing)] = thing
        if isinstance(thing, (SignalType, intbv)):
            undo += restorers(thing)
        elif isinstance(thing, CellType):
            with suppress(ValueError):  # never assigned
                undo.append(functools.partial(setattr, thing, "cell_contents", thing.cell_contents))
                roots.append(thing.cell_contents)
        elif isinstance(thing, FunctionType):
            if not _in_library(thing):
                used = {
                    name: thing.__globals__[name]
                    for name in {*outer_names(thing.__code__)} & {*thing.__globals__}
                }
                undo.append(functools.partial(thing.__globals__.update, used))
                roots += [*(thing.__closure__ or ()), *(thing.__defaults__ or ()), *used.values()]
        elif isinstance(thing, MethodType):
            roots += [thing.__self__, thing.__func__]
        elif isinstance(thing, np.ndarray):
            if thing.flags.writeable:
                undo.append(functools.partial(np.copyto, thing, thing.copy()))
        elif isinstance(thing, (list, deque, bytearray, dict, set)):
            undo.append(functools.partial(_refill, thing, copy.copy(thing)))
            roots += thing.values() if isinstance(thing, dict) else thing
        elif isinstance(thing, tuple):
            roots += thing
        elif type(thing) is SimpleNamespace or (hasattr(thing, "__dict__") and not _in_library(type(thing))):
            roots.append(vars(thing))
    return undo


def _in_library(thing: Any) -> bool:
    """Its state, such as a logger's, is no part of the design."""
    return (thing.__module__ or "").partition(".")[0] in _LIBRARIES


def _refill(container: Any, contents: Any) -> None:
    container.clear()
    (container.update if isinstance(container, (dict, set)) else container.extend)(contents)
