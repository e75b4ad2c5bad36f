"""Looks for a smaller input that still fails."""

import time
from collections.abc import Callable
from typing import TypeVar

Item = TypeVar("Item")


class Budget:
    """The time for shrinking. No trial starts that would overrun it by taking as long as the last one."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.ran_out = seconds, False
        self._asked = time.monotonic()
        self._deadline = self._asked + seconds

    def spend(self) -> bool:
        now = time.monotonic()
        self.ran_out = self.ran_out or now + (now - self._asked) >= self._deadline
        self._asked = now
        return not self.ran_out


def fewest(items: list[Item], fails: Callable[[list[Item]], bool], budget: Budget) -> list[Item]:
    """Drops ever smaller runs of items."""
    if len(items) > 1 and budget.spend() and fails(items[-1:]):
        return items[-1:]
    size = len(items) // 2
    while size:
        start = 0
        while start < len(items) and len(items) > size:
            if not budget.spend():
                return items
            rest = items[:start] + items[start + size :]
            if fails(rest):
                items = rest
            else:
                start += size
        size //= 2
    return items


def nearest_zero(value: int, floor: int, fails: Callable[[int], bool], budget: Budget) -> int:
    """Moves a failing value towards `floor`, by bisection."""
    if value == floor or not budget.spend():
        return value
    if fails(floor):
        return floor
    while abs(value - floor) > 1 and budget.spend():
        middle = (value + floor) // 2
        if fails(middle):
            value = middle
        else:
            floor = middle
    return value
