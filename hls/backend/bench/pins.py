"""What a block does to its tristate pins, as a recording holds it."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from hls.compiler.ir.pins import Pin
from hls.compiler.transforms.dual_port import Collision
from hls.myhdl_compat.bench_recorder import PortTrace


def driven_by(name: str, drivers: Iterable[Any]) -> dict[str, int]:
    """What the block's drivers do to a pin, as part of a row of a recording."""
    values = [int(driver.val) for driver in drivers if driver.val is not None]
    if len(values) > 1:
        raise Collision(
            f"{len(values)} drivers drive '{name}' at once, and its level is then undefined",
            hint="Let all but one be None.",
        )
    return {Pin.enable_name(name): len(values), Pin.value_name(name): sum(values)}


class PulledTrace:
    """The trace of a user's bench, in which a pin that floats has the level of its pull."""

    def __init__(self, trace: PortTrace, pulls: dict[str, int]) -> None:
        self._trace, self.pulls, self.ends_settled = trace, pulls, trace.ends_settled
        self._drivers = {pin: [n for n in trace.first if n.startswith(Pin.driver_name(pin))] for pin in pulls}
        self.first = trace.first | self._of_pins(trace.first)

    def _driving(self, pin: str, row: dict[str, Any]) -> list[int]:
        return [row[name] for name in self._drivers[pin] if row[name] is not None]

    def _of_pins(self, row: dict[str, Any]) -> dict[str, int]:
        found = {}
        for pin, pull in self.pulls.items():
            values = self._driving(pin, row)
            found[pin] = pull if row[pin] is None else row[pin]
            found |= {Pin.enable_name(pin): int(bool(values)), Pin.value_name(pin): sum(values[:1])}
        return found

    def deltas(self) -> Iterator[tuple[float, dict[str, Any]]]:
        row = dict(self._trace.first)
        before = self._of_pins(row)
        for time, changes in self._trace.deltas():
            row |= changes
            now = self._of_pins(row)
            others = {name: value for name, value in changes.items() if name not in now}
            yield time, others | {name: value for name, value in now.items() if value != before[name]}
            before = now

    def check(self) -> set[str]:
        """Refuses drivers that clash for longer than delta cycles. Gives the pins that float as long."""
        row, now, floating = dict(self._trace.first), 0.0, set()
        for time, changes in itertools.chain(self._trace.deltas(), [(-1, {})] * self.ends_settled):
            for pin in (pin for pin in self.pulls if time != now and row[pin] is None):
                if self._driving(pin, row):
                    message = f"at time {now:.15g}, two drivers drive '{pin}', and its level is undefined"
                    raise Collision(message, hint="Let all but one be None.")
                floating.add(pin)
            row |= changes
            now = time
        return floating


def pin_state(name: str, row: dict[str, int]) -> int | None:
    """The value that the block drives, or None while it lets go."""
    return row[Pin.value_name(name)] if row[Pin.enable_name(name)] else None
