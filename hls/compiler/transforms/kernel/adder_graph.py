"""Few adders that make a whole set of constant multiples, by sharing the partial results."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

# The search for the most useful next multiple is skipped beyond this many, or this many bits.
MOST_SEARCHED, WIDEST_SEARCHED = 80, 20


@dataclass(frozen=True)
class Step:
    """A new odd multiple: high_sign * (high << shift) + low_sign * low."""

    high: int
    shift: int
    high_sign: int
    low: int
    low_sign: int


def odd_part(value: int) -> tuple[int, int]:
    """(odd, shift) with abs(value) == odd << shift."""
    shift = (value & -value).bit_length() - 1
    return abs(value) >> shift, shift


def _ways(target: int, low: int) -> Iterator[Step]:
    """The steps that make `target` from `low` and one other multiple."""
    for low_sign in (1, -1):
        if rest := target - low_sign * low:
            high, shift = odd_part(rest)
            yield Step(high, shift, 1 if rest > 0 else -1, low, low_sign)


def _digits(value: int) -> int:
    """The non-zero digits of its signed-digit form."""
    return (value ^ 3 * value).bit_count()


def _helpers(target: int, made: Iterable[int]) -> set[int]:
    """Multiples from which, with those already made, one more adder gives `target`."""
    bits = target.bit_length()
    found = {target // f for n in range(2, bits) for f in ((1 << n) - 1, (1 << n) + 1) if target % f == 0}
    for other in made:
        found |= {step.high for step in _ways(target, other)}
        found |= {
            abs(target + sign * (other << n))
            for n in range(1, bits + 2 - other.bit_length())
            for sign in (1, -1)
        }
    return found


def adder_graph(odd_multiples: Iterable[int]) -> dict[int, Step]:
    """Each multiple comes after those that it is made from. 1 is given."""
    steps: dict[int, Step] = {}
    depth = {1: 0}
    wanted = sorted(set(odd_multiples) - {1})

    def best_step(target: int) -> Step | None:
        ways = [step for low in depth for step in _ways(target, low) if step.high in depth]
        return min(ways, key=lambda step: max(depth[step.high], depth[step.low]), default=None)

    def make(target: int, step: Step) -> None:
        steps[target], depth[target] = step, 1 + max(depth[step.high], depth[step.low])

    while wanted:
        before = len(steps)
        for target in wanted:
            if target not in depth and (step := best_step(target)):
                make(target, step)
        wanted = [target for target in wanted if target not in depth]
        if not wanted or len(steps) > before:
            continue
        searched = [
            t for t in wanted[:16] if len(depth) <= MOST_SEARCHED and t.bit_length() <= WIDEST_SEARCHED
        ]
        votes = Counter(helper for target in searched for helper in _helpers(target, depth))
        for helper in sorted(votes, key=lambda helper: (-votes[helper], helper)):
            if helper not in depth and (step := best_step(helper)):
                make(helper, step)
                break
        else:  # nothing is two adders away, so take a digit off the smallest
            wanted.insert(0, min((step.high for step in _ways(wanted[0], 1)), key=_digits))
    return steps
