"""Chooses the circuit for a kernel, and says what would work when none meets the request."""

from collections.abc import Callable
from contextlib import suppress

from hls.compiler.frontend.kernels.function import read_kernel
from hls.compiler.frontend.kernels.graph import Graph
from hls.compiler.frontend.kernels.loops import Plan, TooLarge
from hls.compiler.ir.expr import Op
from hls.compiler.schedule.arithmetic import optimise
from hls.compiler.schedule.datapath import OPERATORS
from hls.compiler.schedule.delays import Family
from hls.compiler.schedule.pipeline import Pipeline
from hls.compiler.schedule.state_machine import StateMachine
from hls.compiler.schedule.timetable import TooSlow
from hls.lang.kernel import Kernel
from hls.lang.units import show_hertz
from hls.support.errors import HlsError

Schedule = Pipeline | StateMachine
LONGEST_INTERVAL_TRIED = 512
MULTIPLIERS_TRIED = (1, 2, 4, 8)


def schedule_kernel(
    kernel: Kernel, ii: int | None, clock_hz: float, family: Family, passed: Callable[[Graph], None]
) -> Schedule:
    """`passed` adds the fields that ride beside the kernel's own."""

    def read(plan: Plan) -> Graph:
        graph = read_kernel(kernel, plan)
        passed(graph)
        return graph

    rolled = None
    if ii is not None and ii > 1:  # rolled loops make the smallest circuit, if there is time for them
        rolled = _rolled(read(Plan(bounded=True, rolls=True)), family, clock_hz, ii)
        if rolled and rolled.latency is not None and rolled.latency < ii:
            return rolled
    try:
        graph = read(Plan(bounded=True)) if ii else _read_freely(read)
    except TooLarge as error:
        try:
            rolled = rolled or _rolled(read(Plan(bounded=True, rolls=True)), family, clock_hz, None)
        except HlsError:
            rolled = None
        if rolled and ii is None:
            return rolled
        if rolled and rolled.latency is not None:
            error.hint = f"It would work with ii={rolled.latency + 1}, which lets its loops stay rolled."
        raise

    def at(clock_hz: float, interval: int = ii or 1) -> Schedule:
        if len(graph.regions) > 1:
            return StateMachine(optimise(graph, family, 1), family.budget(clock_hz), multipliers=1)
        return _pipeline(graph, family, clock_hz, interval)

    try:
        return at(clock_hz)
    except TooSlow as slow:
        interval = _fewest_cycles(lambda n: at(clock_hz, n), ii or 1) if slow.state else None
        if interval and ii is None:
            return at(clock_hz, interval)
        raise _explained(slow, graph, clock_hz, ii or 1, interval, _fastest_clock(at, clock_hz)) from None


def _read_freely(read: Callable[[Plan], Graph]) -> Graph:
    """A while loop that cannot stay rolled, as for a sum with no type, may still unroll to an end."""
    plan = Plan(bounded=False)
    try:
        return read(plan)
    except HlsError:
        if plan.rolls:
            with suppress(HlsError):
                return read(Plan(bounded=True))
        raise


def _rolled(graph: Graph, family: Family, clock_hz: float, ii: int | None) -> StateMachine | None:
    if len(graph.regions) == 1:
        return None
    graph, machine = optimise(graph, family, 1), None
    for multipliers in MULTIPLIERS_TRIED:
        try:
            machine = StateMachine(graph, family.budget(clock_hz), multipliers)
        except TooSlow:
            continue
        if ii is None or (machine.latency or 0) < ii or not machine.multipliers:
            break
    return machine


def _pipeline(graph: Graph, family: Family, clock_hz: float, interval: int) -> Pipeline:
    budget = family.budget(clock_hz)
    if interval > 1:
        try:
            return Pipeline(optimise(graph, family, interval), interval, budget, shares=True)
        except TooSlow:  # a shared unit is slower, and may be what breaks a recurrence
            pass
    return Pipeline(optimise(graph, family, 1), interval, budget, shares=False)


def _works(attempt: Callable[[], object]) -> bool:
    try:
        attempt()
    except TooSlow:
        return False
    return True


def _fewest_cycles(at: Callable[[int], object], too_few: int) -> int | None:
    enough = too_few + 1
    while not _works(lambda: at(enough)):  # noqa: B023
        too_few, enough = enough, 2 * enough
        if enough > LONGEST_INTERVAL_TRIED:
            return None
    while enough - too_few > 1:
        middle = (enough + too_few) // 2
        too_few, enough = (too_few, middle) if _works(lambda: at(middle)) else (middle, enough)  # noqa: B023
    return enough


def _fastest_clock(at: Callable[[float], object], too_fast: float) -> int | None:
    """In whole megahertz."""
    slow, fast = 0, int(too_fast / 1e6) + 1
    while fast - slow > 1:
        middle = (slow + fast) // 2
        slow, fast = (middle, fast) if _works(lambda: at(middle * 1e6)) else (slow, middle)  # noqa: B023
    return slow or None


def _explained(
    slow: TooSlow, graph: Graph, clock_hz: float, ii: int, interval: int | None, megahertz: int | None
) -> HlsError:
    node, clock = slow.value.core, show_hertz(clock_hz)
    if slow.state:
        cycles = "1 cycle" if ii == 1 else f"{ii} cycles"
        message = f"the recurrence through '{slow.state}' does not fit in {cycles} at {clock}"
    else:
        what = "RAM access" if node.op is Op.READ else OPERATORS.get(node.op, "operation")
        width = max(value.range.bits for value in (node, *node.args))
        message = f"this {width}-bit {what} does not fit in one cycle at {clock}"
    ways = [f"ii={interval}"] * bool(interval) + [f"a clock of {megahertz} MHz"] * bool(megahertz)
    hint = f"It would work with {', or with '.join(ways)}." if ways else None
    return HlsError(message, graph.origins.locations.get(slow.value) or graph.entry.location, hint)
