"""Chooses the smallest circuit that meets a kernel's interval, and says what would work when none does."""

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hls.compiler.frontend.kernels.function import Passed, read_kernel
from hls.compiler.frontend.kernels.loops import LARGE_STATE
from hls.compiler.frontend.kernels.plan import Keeps, NoBound, Plan, TooLarge
from hls.compiler.ir.expr import Op
from hls.compiler.ir.program import Loop, Program
from hls.compiler.kernel_flow import Compiled, Options, compile_program
from hls.compiler.rtlgen.naming import OPERATORS
from hls.compiler.schedule.regions import Region
from hls.compiler.schedule.search import Target
from hls.compiler.schedule.times import TooSlow
from hls.compiler.transforms.kernel.promote import promotable
from hls.compiler.transforms.kernel.unroll_factors import speed_up_for
from hls.lang.kernel import Kernel
from hls.lang.units import show_hertz
from hls.support.errors import HlsError

MOST_SPEED_UP = 64  # by unrolling, to meet an interval
MOST_AIMED_SPEED_UP, AIMED_TRIES = 1024, 4  # where the loops' counts show that it is enough
TRIES_WITH_RINGS = 5  # which unroll up to eight times
MOST_PROMOTED_WORK = 70_000  # accesses times words, of a State that is put in registers


def compile_kernel(kernel: Kernel, ii: int | None, target: Target, passed: Passed) -> Compiled:
    chooser = _Chooser(kernel, ii, target, passed)
    try:
        return chooser.fastest() if ii is None else chooser.within(ii)
    except TooSlow as slow:
        raise chooser.too_slow(slow) from None


class _Chooser:
    def __init__(self, kernel: Kernel, ii: int | None, target: Target, passed: Passed) -> None:
        self.kernel, self.ii, self.target = kernel, ii, target
        self.read = functools.cache(lambda keeps: read_kernel(kernel, Plan(keeps, ii is not None), passed))
        self.latest: tuple[Program, Options] | None = None

    def _compile(self, program: Program, may_copy: bool = True, **options: Any) -> Compiled:
        is_small = not (program.reading.is_streaming or _has_large_state(program))
        target = replace(
            self.target,
            may_copy=may_copy,
            counts_each_cycle=is_small,
            may_unshare=is_small and self.ii is None,
        )
        self.latest = program, Options(target, **{"at_least": self.ii or 1, **options})
        return compile_program(*self.latest)

    def _unpaced(self, program: Program, may_copy: bool = True, **options: Any) -> Compiled:
        """A kernel with loops takes the next call as soon as it is done, even if no loop is left of them."""
        compiled = self._compile(program, may_copy, **options)
        calls, latency = compiled.program.calls, compiled.schedules.latency
        if calls.inner or calls.sources[1:] or not latency or latency + 1 >= (self.ii or 1):
            return compiled
        return self._compile(program, may_copy, **options, at_least=latency + 1)

    def fastest(self) -> Compiled:
        try:
            program = self.read(Keeps.NEEDED)
        except TooLarge:
            if not (rolled := self._all_kept()):
                raise
            program = rolled
        if not program.reading.is_streaming and any(not loop.sources[0].is_exact for loop in _loops(program)):
            # It takes a call at a time anyway, so it may as well be small.
            program = self._all_kept() or program
        compiled = self._compile(program, overlaps_calls=_overlaps(program))
        if (compiled.schedules.interval or 0) > 1 and not program.calls.inner and _may_promote(program):
            return min(compiled, self._compile(program, in_registers=True), key=_interval)
        return compiled

    def _all_kept(self) -> Program | None:
        try:
            return self.read(Keeps.ALL)
        except HlsError:
            return None

    def within(self, ii: int) -> Compiled:
        tried: list[Compiled] = []
        too_large = None
        try:
            for compiled, is_preferred in self._candidates(ii):
                if _interval(compiled) <= ii and is_preferred:
                    return compiled
                tried.append(compiled)
        except TooLarge as error:
            too_large = error
            tried += [self._compile(program) for program in filter(None, [self._all_kept()])]
        best = min(tried, key=_interval, default=None)
        if best and _interval(best) <= ii:
            return best
        if too_large and best and best.schedules.interval:
            too_large.hint = (
                f"It would work with ii={best.schedules.interval}, which lets its loops stay rolled."
            )
        raise too_large or self._too_short(min(tried, key=_interval), ii)

    def _candidates(self, ii: int) -> Iterator[tuple[Compiled, bool]]:
        """From the smallest circuit to the fastest."""
        rolled = self._all_kept() if ii > 1 else None
        if rolled and rolled.calls.inner:
            compiled = self._unpaced(rolled, may_copy=False, overlaps_calls=_overlaps(rolled))
            # Unrolled, a short loop shares its multipliers too, and needs no state machine.
            is_roomy = (
                compiled.schedules.iteration(compiled.schedules.regions.calls, overlapped=False) or 0
            ) <= ii
            yield compiled, is_roomy or rolled.reading.is_streaming or _has_large_state(rolled)
            if rolled.reading.uses_numpy and not is_roomy:
                yield from ((each, True) for each in self._aimed(rolled, compiled, ii))
        program = self.read(Keeps.NEEDED)
        if program.calls.inner:
            unrolled = ((compiled, True) for compiled in self._unrolled(program, ii))
            may_elaborate = _elaborated_work(program) <= MOST_PROMOTED_WORK
            yield from itertools.islice(unrolled, TRIES_WITH_RINGS)
            if may_elaborate and program.reading.rings:
                with contextlib.suppress(HlsError):  # a deque that is read all over is then a shift register
                    yield self._compile(self.read(Keeps.NONE), overlaps_calls=True), True
            yield from unrolled
            if program.reading.is_streaming or not may_elaborate:
                return
            program = self.read(Keeps.NONE)
        pipelined = self._unpaced if rolled and rolled.reading.has_short_loop else self._compile
        yield pipelined(program, may_copy=ii == 1), True
        if program.arrays:
            yield self._compile(program), True
        if _may_promote(program):
            yield self._compile(program, in_registers=True), True

    def _unrolled(self, program: Program, ii: int) -> Iterator[Compiled]:
        yield (compiled := self._compile(program, overlaps_calls=_overlaps(program)))
        if compiled.schedules.interval is None:
            endless = [loop for loop in _loops(program) if loop.trips is None]
            unbounded = next((loop for loop in endless if not loop.per_beat), endless[0])
            hint = "Leave out ii, or write `for i in range(limit)` with a break."
            raise NoBound(
                "the length of this loop depends on the data, so no fixed interval can be promised",
                unbounded.location,
                hint,
            )
        if not program.reading.rings:
            yield from self._aimed(program, compiled, ii)
        speed_up, before = 1, math.inf
        while speed_up <= MOST_SPEED_UP and (
            speed_up <= 2 or _interval(compiled) < before or _gains_if_whole(compiled)
        ):
            before = _interval(compiled)
            compiled = self._compile(program, speed_up=speed_up, overlaps_calls=True)
            if (
                _interval(compiled) <= ii
                and not compiled.program.calls.inner
                and not _takes_a_stream(program)
            ):
                # While calls overlap, each cycle of the pipeline needs its own copy of the arguments.
                yield self._compile(program, speed_up=speed_up)
            yield compiled
            speed_up *= 2

    def _aimed(self, program: Program, compiled: Compiled, ii: int) -> Iterator[Compiled]:
        """Each is unrolled just as far as the one before was too slow."""
        speed_up: int | None = 1
        for _ in range(AIMED_TRIES):
            speed_up = speed_up_for(program, speed_up or 1, ii / _interval(compiled), MOST_AIMED_SPEED_UP)
            if speed_up is None:
                return
            yield (compiled := self._compile(program, speed_up=speed_up, overlaps_calls=_overlaps(program)))

    # Refusals

    def _too_short(self, best: Compiled, ii: int) -> HlsError:
        schedules, cycles = best.schedules, "1 cycle" if ii == 1 else f"{ii} cycles"
        pipelines = [schedules.of[part] for _, part in schedules.loops if isinstance(part, Region)]
        slowest = max(pipelines, key=lambda schedule: schedule.interval * (schedule.region.loop.trips or 1))  # type: ignore[union-attr]
        limit, clock, ways = slowest.limit, show_hertz(self.target.clock_hz), [f"ii={schedules.interval}"]
        if best.program.calls.inner or best.program.calls.sources[1:]:
            message = f"its loops do not fit in {cycles}" + (f", because of {limit}" if limit else "")
        else:
            verb = "do" if limit and limit.kind in ("ports", "stream") else "does"
            message = f"{limit} {verb} not fit in {cycles} at {clock}"
            if limit and limit.kind == "recurrence" and (megahertz := self._fastest_clock(ii)):
                ways.append(f"a clock of {megahertz} MHz")
        location = (limit and limit.location) or (slowest.region.loop and slowest.region.loop.location)
        return HlsError(
            message, location or self.kernel.location, f"It would work with {', or with '.join(ways)}."
        )

    def too_slow(self, slow: TooSlow) -> HlsError:
        assert self.latest
        node, clock = slow.value.core, show_hertz(self.target.clock_hz)
        what = "RAM access" if node.op is Op.READ else OPERATORS.get(node.op, "operation")
        width = max(value.range.bits for value in (node, *node.args))
        location = self.latest[0].origins.locations.get(slow.value) or self.kernel.location
        megahertz = self._fastest_clock(self.ii)
        hint = f"It would work with a clock of {megahertz} MHz." if megahertz else None
        return HlsError(f"this {width}-bit {what} does not fit in one cycle at {clock}", location, hint)

    def _fastest_clock(self, ii: int | None) -> int:
        """In whole megahertz, for the circuit that was tried last. 0 if there is none."""
        assert self.latest
        program, options = self.latest

        def works(megahertz: int) -> bool:
            target = replace(options.target, clock_hz=megahertz * 1e6)
            try:
                return _interval(compile_program(program, replace(options, target=target))) <= (
                    ii or math.inf
                )
            except TooSlow:
                return False

        slow, fast = 0, int(self.target.clock_hz / 1e6) + 1
        while fast - slow > 1:
            middle = (slow + fast) // 2
            slow, fast = (middle, fast) if works(middle) else (slow, middle)
        return slow


def _interval(compiled: Compiled) -> float:
    return compiled.schedules.interval or math.inf


def _loops(program: Program) -> list[Loop]:
    return [step for step in program.steps if isinstance(step, Loop) and step is not program.calls]


def _gains_if_whole(compiled: Compiled) -> bool:
    """A short inner loop on a recurrence gains from unrolling only once it is unrolled whole."""
    nested = [inner for loop in _loops(compiled.program) for inner in loop.inner]
    return any(
        (each.limit and each.limit.kind == "recurrence")
        and (loop := each.region.loop)
        and (loop in nested or sum(source.what != "call" for source in loop.sources) > 1)
        and (loop.sources[-1].trips or math.inf) <= MOST_SPEED_UP
        for each in compiled.schedules.of.values()
    )


def _takes_a_stream(program: Program) -> bool:
    return any(loop.per_beat != 0 for loop in _loops(program))


def _overlaps(program: Program) -> bool:
    """Calls of a kernel that streams follow each other with no gap, where that costs its loop nothing."""
    return program.reading.is_streaming


def _has_large_state(program: Program) -> bool:
    return any(array.length >= LARGE_STATE and array.initial is not None for array in program.arrays)


def _elaborated_work(program: Program) -> int:
    return max(loop.trips or 1 for loop in _loops(program)) * max(
        (array.length for array in program.arrays), default=1
    )


def _may_promote(program: Program) -> bool:
    work = [uses * array.length for array, uses in promotable(program).items()]
    return bool(work) and sum(work) <= 2 * MOST_PROMOTED_WORK
