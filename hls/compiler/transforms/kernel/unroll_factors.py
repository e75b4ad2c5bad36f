"""How many iterations each loop does at once, for a speed-up, and which speed-up an interval needs."""

import math

from hls.compiler.ir.program import Load, Loop, Program, Receive, Send, Store, all_steps
from hls.compiler.schedule.dependences import is_block_ram

Factors = dict[Loop, int]


def unroll_factors(program: Program, speed_up: int) -> Factors:
    factors: Factors = {}
    written = {step.array for step in program.steps if isinstance(step, Store)}

    def needs_banks(loop: Loop) -> bool:
        """Banks come in powers of two."""
        return any(
            isinstance(step, Store)
            or (isinstance(step, Load) and step.array in written and is_block_ram(step.array))
            for step in all_steps(loop.body)
        )

    def within(loop: Loop, speed_up: float) -> float:
        """Gives what is left of the speed-up for the loop itself. The innermost loops take theirs first."""
        left, longest = speed_up, max((iterations(inner, {}) for inner in _timed(loop)), default=1)
        for inner in loop.inner:
            # For a total of cycles, the fewest copies in all go by the square root of each nest's length.
            share = math.sqrt(iterations(inner, {}) / longest) if inner in _timed(loop) else 0
            wanted = within(inner, speed_up * share)
            streams = any(isinstance(step, (Receive, Send)) for step in all_steps(inner.body))
            factor = (
                1 if streams or not inner.trips else _fitting(math.ceil(wanted), inner, needs_banks(inner))
            )
            factor = factors[inner] = min(max(inner.unroll, factor), inner.trips or inner.unroll)
            left = min(left, wanted / factor / share if share and factor == inner.trips else 1)
        return left

    within(program.calls, speed_up)
    return factors


def _fitting(wanted: int, loop: Loop, in_powers_of_two: bool) -> int:
    """At least as many as are wanted. With a divisor of the count, no copy is ever idle."""
    if in_powers_of_two or wanted < 2 or not loop.trips:
        return 1 << max(0, wanted - 1).bit_length()
    return next((n for n in range(wanted, wanted * 4 // 3 + 1) if loop.trips % n == 0), wanted)


def _timed(loop: Loop) -> list[Loop]:
    """Where a loop takes a stream, the interval is its own, and the loops beside it do not count."""
    taking = [inner for inner in loop.inner if _takes_a_stream(inner)]
    return taking if taking and loop.per_beat == 0 else loop.inner


def _takes_a_stream(loop: Loop) -> bool:
    return loop.per_beat != 0 or any(map(_takes_a_stream, loop.inner))


def iterations(loop: Loop, factors: Factors) -> int:
    """Of the innermost loops in it: about its cycles, if each starts one in every cycle."""
    remaining = [inner for inner in _timed(loop) if factors.get(inner) != inner.trips or inner.inner]
    each = sum(iterations(inner, factors) for inner in remaining) or 1
    return each * -(-(loop.trips or 1) // factors.get(loop, 1))


def speed_up_for(program: Program, tried: int, shrink: float, most: int) -> int | None:
    """The least that leaves so small a share of the iterations that `tried` leaves, if any does."""

    def made(speed_up: int) -> int:
        return iterations(program.calls, unroll_factors(program, speed_up))

    allowed = min(made(tried) * shrink, made(tried) - 1)
    if made(most) > allowed:
        return None
    return next(speed_up for speed_up in range(tried + 1, most + 1) if made(speed_up) <= allowed)
