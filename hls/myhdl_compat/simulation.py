"""Running MyHDL's simulator without its habits: stray files, and hanging on a combinational loop."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from myhdl import SignalType, Simulation, _Simulation, _simulator, delay, intbv, modbv, traceSignals
from myhdl._Waiter import _DelayWaiter

from hls.myhdl_compat.elaboration import patched
from hls.support.errors import HlsError

MAX_DELTA_CYCLES = 10_000


class _WatchedChanges:
    """Stands for the list of changed signals in the simulator's loop, which walks it once per delta."""

    def __init__(self) -> None:
        self.time, self.deltas = -1, 0

    def __iter__(self) -> Iterator[Any]:
        self.deltas = self.deltas + 1 if self.time == _simulator._time else 0
        self.time = _simulator._time
        if self.deltas > MAX_DELTA_CYCLES:
            raise HlsError(
                "the signals never settle: there is a combinational loop",
                hint="Put a register in the loop. `hlsflow check` names its line.",
            )
        return iter(_simulator._siglist)

    def __len__(self) -> int:
        return len(_simulator._siglist)

    def __delitem__(self, where: slice) -> None:
        del _simulator._siglist[where]


class _DisturbedSignals:
    """Stands for the signals that a simulation clears at its end. Most words of a large memory need none."""

    def __iter__(self) -> Iterator[Any]:
        return (signal for signal in _simulator._signals if not _is_as_built(signal))


def _is_as_built(signal: Any) -> bool:
    return (
        type(signal) is SignalType
        and type(signal._init) is type(signal._val) is type(signal._next) in (intbv, modbv)
        and signal._init._val == signal._val._val == signal._next._val
        and not (signal._eventWaiters or signal._posedgeWaiters or signal._negedgeWaiters)
        and not (signal._slicesigs or signal._tracing or signal._name or signal._driven)
    )


def timed(generator: Iterator[Any]) -> Any:
    """A generator that yields only delays, as a process whose source MyHDL need not read."""
    return _DelayWaiter(generator)


def first_events(processes: Iterable[Any]) -> Any:
    """A process that wakes each of these once at time 0, after the signals have settled."""

    def wake() -> Iterator[Any]:
        for process in processes:
            yield delay(0)
            next(process.gen)  # to the same wait, for which it is still registered

    return timed(wake())


def rearm(processes: Iterable[Any], signals: Iterable[Any]) -> None:
    """Lets a block that has been simulated run again: its generators and waiters serve only once."""
    for process in processes:
        process.gen = process.genfunc()
    for signal in signals:
        if waiter := getattr(signal, "_waiter", None):  # of a shadow
            signal._waiter = type(waiter)(waiter.generator)


def run_block(bench: Any, vcd: Path | None = None) -> None:
    with tempfile.TemporaryDirectory(prefix="hlsflow-") as folder:
        if vcd:
            with patched(
                traceSignals, directory=folder, filename="waves", tracebackup=False, tracelists=True
            ):
                bench = traceSignals(bench)
        simulation = Simulation(bench)
        with patched(_Simulation, _siglist=_WatchedChanges(), _signals=_DisturbedSignals()):
            try:
                simulation.run(quiet=1)
            finally:
                if not simulation._finished:
                    simulation.quit()
        if vcd:
            shutil.move(Path(folder) / "waves.vcd", vcd)
