"""Watching a user's own bench: the instances that it makes of one function, and what their ports do."""

import functools
import inspect
import itertools
import os
import sys
from array import array
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from types import CodeType, FrameType
from typing import Any

from myhdl import ConcatSignal, EnumItemType, Simulation, _Simulation, _simulator, intbv

from hls.myhdl_compat.elaboration import patched
from hls.myhdl_compat.objects import (
    Always,
    AlwaysComb,
    AnyEdge,
    DelayedSignal,
    SliceSignal,
    parts_of,
    sliced_from,
)
from hls.myhdl_compat.plain_functions import (
    as_tree,
    block_of_call,
    enclosing_block,
    noting_calls,
    only_hands_on,
)
from hls.myhdl_compat.simulation import _WatchedChanges
from hls.support.errors import HlsError, Location


@dataclass(frozen=True)
class Definition:
    """A function by its place, since a bench may import its file under any name."""

    file: str
    qualified_name: str

    def is_of(self, code: CodeType) -> bool:
        return code.co_qualname == self.qualified_name and os.path.realpath(code.co_filename) == self.file


class PortTrace:
    """One simulation of one instance. Only changes are kept, since a bench may run for millions of steps."""

    def __init__(self, signals: Mapping[str, Any]) -> None:
        self.first = {name: _number(signal._val) for name, signal in signals.items()}
        self.has_settled = False
        self.ends_settled = False  # a bench may stop in the middle of a time step
        self.first_woken: dict[int, float] = {}  # by id: the time at which each `@always` process first ran
        self.only_sliced: set[str] = set()  # ports that registers read through shadow signals, a delta late
        self._names, self._latest = list(self.first), list(self.first.values())
        self._values: list[Any] = []
        self._ports, self._starts, self._times = array("I"), array("Q"), array("d")
        self._delta = -1

    def __len__(self) -> int:
        return len(self._times)

    def note(self, port: int, value: Any, delta: int) -> None:
        if value != self._latest[port]:
            if delta != self._delta:
                self._delta = delta
                self._starts.append(len(self._values))
                self._times.append(_simulator._time)
            self._latest[port] = value
            self._ports.append(port)
            self._values.append(value)

    def deltas(self) -> Iterator[tuple[float, dict[str, Any]]]:
        """The time of each delta cycle in which ports changed, and their new values."""
        for number, (time, start) in enumerate(zip(self._times, self._starts, strict=True), 1):
            end = self._starts[number] if number < len(self._starts) else len(self._values)
            yield time, {self._names[self._ports[n]]: self._values[n] for n in range(start, end)}

    def stop(self, settled: bool) -> None:
        self.has_settled = settled or _simulator._time > 0
        self.ends_settled = settled or not self._times or self._times[-1] < _simulator._time


def _number(value: Any) -> Any:
    if isinstance(value, intbv):
        return value._val
    return int(value) if isinstance(value, (int, EnumItemType)) else value


@dataclass(eq=False)
class Watched:
    signals: Mapping[str, Any]
    processes: list[Any]
    traces: list[PortTrace] = field(default_factory=list)

    @property
    def has_run(self) -> bool:
        return any(map(has_run, self.processes))


def has_run(process: Any) -> bool:
    return inspect.getgeneratorstate(process.gen) != inspect.GEN_CREATED


class _Recorder(_WatchedChanges):
    def __init__(self, watched: list[Watched]) -> None:
        super().__init__()
        self.traces = {each: PortTrace(each.signals) for each in watched}
        self._ports: dict[int, list[tuple[PortTrace, int, bool]]] = {}
        self._delayed, self._delta = [], 0  # a delayed signal changes without being listed
        for each, trace in self.traces.items():
            trace.only_sliced = _only_sliced(each)
            for port, signal in enumerate(each.signals.values()):
                is_delayed = isinstance(signal, DelayedSignal)
                at_once = is_delayed and _assigns(each, signal)  # the delay of an output is the bench's
                self._ports.setdefault(id(signal), []).append((trace, port, at_once))
                if is_delayed:
                    self._delayed.append(signal)

    @contextmanager
    def noting_first_runs(self) -> Iterator[None]:
        """MyHDL runs `@always_comb` at time 0, but `@always(a, b)` and a reset wait for an event."""
        with ExitStack() as patches:
            for each, trace in self.traces.items():
                for process in each.processes:
                    if (
                        isinstance(process, Always)
                        and not isinstance(process, AlwaysComb)
                        and not has_run(process)
                    ):
                        patches.enter_context(patched(process, func=_noting_first_run(process, trace)))
            yield

    def __delitem__(self, where: slice) -> None:
        """The simulator does this when it has updated the signals, and before it wakes any process."""
        self._delta += 1
        for signal in _simulator._siglist + self._delayed:
            for trace, port, at_once in self._ports.get(id(signal), ()):
                trace.note(port, _number(signal._next if at_once else signal._val), self._delta)
        super().__delitem__(where)


def _noting_first_run(process: Any, trace: PortTrace) -> Callable[[], None]:
    body, key, woken = process.func, id(process), trace.first_woken

    @functools.wraps(body)
    def run() -> None:
        woken.setdefault(key, _simulator._time)
        body()

    return run


def _assigns(watched: Watched, signal: Any) -> bool:
    targets = (process.symdict[name] for process in watched.processes for name in process.outputs)
    return any(each is signal for held in targets for each in (held if isinstance(held, list) else [held]))


def _only_sliced(watched: Watched) -> set[str]:
    clocked = [
        p for p in watched.processes if any(isinstance(w, AnyEdge) for w in getattr(p, "senslist", ()))
    ]
    read = [
        signal for p in clocked for signal in (*p.sigdict.values(), *itertools.chain(*p.losdict.values()))
    ]
    behind, waiting = set[int](), list(read)
    while waiting:
        shadow = waiting.pop()
        if isinstance(shadow, (SliceSignal, ConcatSignal)):
            sources = [sliced_from(shadow)[0]] if isinstance(shadow, SliceSignal) else parts_of(shadow)
            behind.update(map(id, sources))
            waiting += sources
    behind.difference_update(map(id, read))
    return {name for name, signal in watched.signals.items() if id(signal) in behind}


OnInstance = Callable[[Any, Location], Watched]


@contextmanager
def watching(definition: Definition, on_instance: OnInstance) -> Iterator[None]:
    """`on_instance` is given each instance as soon as it is built, and says which signals to record."""
    if Simulation.run.__code__.co_filename == __file__:
        raise HlsError("a bench cannot itself run a bench", hint="Move that call to a file of its own.")
    watched: list[Watched] = []
    failures: list[Exception] = []  # ours, which the bench must not see
    make_waiters, run, tracer_before = _Simulation._makeWaiters, Simulation.run, sys.gettrace()
    listed: set[int] = set()

    def made(build: Callable[[], Any], place: Location) -> None:
        try:
            watched.append(on_instance(build(), place))
        except Exception as error:
            failures.append(error)

    def note_processes(processes: list[Any]) -> Any:
        listed.clear()
        listed.update(map(id, processes))
        return make_waiters(processes)

    @functools.wraps(run)
    def recorded_run(simulation: Any, *args: Any, **kwargs: Any) -> Any:
        if sys._getframe(1).f_globals.get("__name__", "").startswith("hls."):  # the bench calls hls.convert
            return run(simulation, *args, **kwargs)
        if not hasattr(simulation, "recorder"):  # a generator of the bench may also start one, with `yield`
            simulation.recorder = _Recorder(
                [each for each in watched if not each.has_run or listed.intersection(map(id, each.processes))]
            )
        tracer = sys.gettrace()
        sys.settrace(tracer_before)  # tracing would halve the speed
        try:
            with patched(_Simulation, _siglist=simulation.recorder), simulation.recorder.noting_first_runs():
                return run(simulation, *args, **kwargs)
        finally:
            sys.settrace(tracer)
            for each, trace in simulation.recorder.traces.items():
                if each.has_run and trace not in each.traces:
                    each.traces.append(trace)
                trace.stop(settled=not (_simulator._siglist or simulation._waiters))

    with (
        noting_calls(),
        patched(_Simulation, _makeWaiters=note_processes),
        patched(Simulation, run=recorded_run),
    ):
        sys.settrace(_Calls(definition, made))
        try:
            yield
        finally:
            sys.settrace(tracer_before)
            if Simulation._no_of_instances:  # the bench has left it suspended
                for signal in _simulator._signals:
                    signal._clear()
            if _simulator._tracing:
                _simulator._tf.close()
    if failures:
        raise failures[0]


class _Calls:
    """A trace function. An instance that the function makes of itself is a part of the outer one."""

    def __init__(self, definition: Definition, made: Callable[[Callable[[], Any], Location], None]) -> None:
        self._definition, self._made = definition, made
        self._inside = False

    def __call__(self, frame: FrameType, event: str, argument: Any) -> Any:
        if self._inside or not self._definition.is_of(frame.f_code):
            return None
        self._inside, given, outer = True, dict(frame.f_locals), enclosing_block(frame)
        watched = outer or frame
        caller = watched.f_back
        while caller and caller.f_back and only_hands_on(caller):
            caller = caller.f_back
        place = Location(caller.f_code.co_filename, caller.f_lineno) if caller else Location("the bench")

        def on_return(frame: FrameType, event: str, result: Any) -> Any:
            if event == "return":
                self._inside = False
                if outer and hasattr(instance := outer.f_locals["self"], "sim"):  # else it has raised
                    self._made(lambda: as_tree(instance), place)
                elif not outer and result is not None:
                    self._made(lambda: _of_call(frame, result, given), place)
            return on_return

        watched.f_trace, watched.f_trace_lines = on_return, False
        return None if outer else on_return


def _of_call(frame: FrameType, result: Any, given: dict[str, Any]) -> Any:
    if frame.f_code.co_flags & inspect.CO_GENERATOR:
        place = Location(frame.f_code.co_filename, frame.f_code.co_firstlineno)
        hint = "Move its body into a function with @instance, and return that."
        raise HlsError(f"'{frame.f_code.co_name}' is a generator, and no MyHDL block", place, hint)
    return block_of_call(frame, result, given)
