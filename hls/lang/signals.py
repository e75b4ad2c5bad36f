"""MyHDL signals and memories, sized by a range."""

from collections.abc import Collection, Sequence
from typing import Any, SupportsIndex

from myhdl import Signal, SignalType, intbv

from hls.lang.numbers import Range
from hls.lang.ports import Clock, In, Out


def signal(values: Range | type[bool] = bool, init: int = 0) -> Out:
    """A signal that holds `values` and its power-up value. Anything else stops the simulation."""
    if not isinstance(values, Range):
        return Signal(bool(init))
    return Signal(intbv(int(init), min=min(values.lo, int(init)), max=max(values.hi, int(init)) + 1))


def clock_signal() -> Clock:
    """A signal to be used as a clock."""
    return Signal(False)


def signals(values: Range | type[bool], count: int) -> list[Out]:
    """A list of signals that hold `values`, and power up at 0."""
    return [signal(values) for _ in range(count)]


def wires_between(early: object, late: object, but: Collection[str] = ()) -> list[tuple[In, Out]]:
    """Pairs the signals of two bundles of one kind, in the order of their attributes.

    A bundle is a signal, a list of bundles, or an object whose attributes are bundles. Attributes
    named in `but` are left out at every depth, and a signal that has two names comes once.
    """

    def pairs(source: Any, follower: Any) -> list[tuple[In, Out]]:
        if isinstance(source, SignalType):
            return [(source, follower)]
        if isinstance(source, list | tuple):
            return [pair for both in zip(source, follower, strict=True) for pair in pairs(*both)]
        names = [name for name in getattr(source, "__dict__", ()) if name not in but]
        return [pair for name in names for pair in pairs(getattr(source, name), getattr(follower, name))]

    return list({id(pair[1]): pair for pair in pairs(early, late)}.values())


class Ram:
    """A list of signals for a large memory: a word costs nothing until it is used.

    Read and write it in clocked processes only, and it becomes block RAM. A reset does not clear it.
    """

    def __init__(self, values: Range, depth: int, init: Sequence[int] = ()) -> None:
        self.values = values | Range(0, 0)
        self.depth = int(depth)
        self.init = tuple(int(word) for word in init)
        if len(self.init) > self.depth or any(word not in self.values for word in self.init):
            raise ValueError(f"the initial contents do not fit {self.depth} words of {self.values}")
        self._words: dict[int, Any] = {}

    def __len__(self) -> int:
        return self.depth

    def __getitem__(self, address: SupportsIndex) -> Any:
        index = address.__index__()
        if index not in self._words:
            if not 0 <= index < self.depth:
                raise IndexError(f"address {index} is outside a RAM of {self.depth} words")
            self._words[index] = signal(self.values, self.init[index] if index < len(self.init) else 0)
        return self._words[index]
