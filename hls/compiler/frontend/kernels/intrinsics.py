"""Functions of Python's library, written in the kernel language, to be inlined in their place.

A kernel's model runs Python's own, so each of these is held to the original.
"""

from collections.abc import Callable, Iterable
from typing import Any

Key = Callable[[Any], Any] | None


def width_of(value: int) -> int:
    """The bits of a number. In a circuit it is a constant: those of the largest that it can be."""
    return value.bit_length()


def merge_exchange(count: int) -> list[tuple[int, int]]:
    """The comparators of Batcher's sorting network. In a circuit it is a constant."""
    pairs = []
    for merged in (1 << n for n in range(max(0, count - 1).bit_length())):
        for gap in (merged >> n for n in range(merged.bit_length())):
            for start in range(gap % merged, count - gap, 2 * gap):
                lows = range(start, min(start + gap, count - gap))
                pairs += [(i, i + gap) for i in lows if i // (2 * merged) == (i + gap) // (2 * merged)]
    return pairs


def sorted_(values: Iterable[Any], *, key: Key = None, reverse: bool = False) -> list[Any]:
    ordered = list(values)
    if key is None:
        for i, j in merge_exchange(len(ordered)):
            if ordered[j] < ordered[i]:
                ordered[i], ordered[j] = ordered[j], ordered[i]
        return ordered[::-1] if reverse else ordered
    # Only neighbours are exchanged, which keeps equal keys in their order.
    keyed = [(key(value), value) for value in ordered]
    for turn in range(len(keyed)):
        for i in range(turn % 2, len(keyed) - 1, 2):
            if keyed[i][0] < keyed[i + 1][0] if reverse else keyed[i + 1][0] < keyed[i][0]:
                keyed[i], keyed[i + 1] = keyed[i + 1], keyed[i]
    return [value for _, value in keyed]


def sort(values: list[Any], *, key: Key = None, reverse: bool = False) -> None:
    values[:] = sorted(values, key=key, reverse=reverse)


def extreme(values: Iterable[Any], largest: bool, key: Key = None) -> Any:
    """A knock-out, in which the earlier of two equals wins."""
    keyed = [(value if key is None else key(value), value) for value in values]
    if not keyed:
        raise ValueError
    for level in range((len(keyed) - 1).bit_length()):
        gap = 1 << level
        for i in range(0, len(keyed) - gap, 2 * gap):
            if keyed[i][0] < keyed[i + gap][0] if largest else keyed[i + gap][0] < keyed[i][0]:
                keyed[i] = keyed[i + gap]
    return keyed[0][1]


def ranked(values: Iterable[Any], key: Callable[[Any], Any]) -> Iterable[tuple[Any, Any]]:
    return ((key(value), value) for value in values)


def filter_(test: Key, values: Iterable[Any]) -> Iterable[Any]:
    return (value for value in values if (value if test is None else test(value)))


def index(values: list[Any], wanted: Any) -> int:
    for position, value in enumerate(values):
        if value == wanted:
            return position
    raise ValueError


def count(values: list[Any], wanted: Any) -> int:
    return sum([value == wanted for value in values])


def reduce(function: Callable[[Any, Any], Any], values: Iterable[Any], *initial: Any) -> Any:
    rest = iter(values)
    total = initial[0] if initial else next(rest)
    for value in rest:
        total = function(total, value)
    return total


def prod(values: Iterable[Any], *, start: Any = 1) -> Any:
    for value in values:
        start = start * value
    return start


def modular_power(base: int, exponent: int, modulus: int) -> int:
    power, base = 1 % modulus, base % modulus
    for position in reversed(range(width_of(exponent))):
        power = power * power % modulus
        if exponent >> position & 1:
            power = power * base % modulus
    return power


def isqrt(square: int) -> int:
    if square < 0:
        raise ValueError
    root, rest, digits = 0, 0, (width_of(square) + 1) // 2
    for done in range(digits):
        rest = rest << 2 | square >> 2 * (digits - 1 - done) & 3
        trial = root << 2 | 1
        fits = rest >= trial
        if fits:
            rest -= trial
        root = root << 1 | fits
        rest &= (4 << done) - 1  # never more than twice the root
    return root


def gcd(a: int, b: int) -> int:
    a, b = abs(a | 0), abs(b | 0)  # which only an integer allows
    while b:
        a, b = b, a % b
    return a
