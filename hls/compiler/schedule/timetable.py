"""The cycle of each operation: as early as its operands and the clock allow."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.schedule import delays


class Time(NamedTuple):
    cycle: int
    ns: float = 0  # 0 where it comes straight from registers

    @property
    def registered(self) -> int:
        """The first cycle in which a register holds it."""
        return self.cycle + (self.ns > 0)


class TooSlow(Exception):
    """One operation, or the loop through one state, takes longer than it may."""

    def __init__(self, value: Expr, state: str | None = None) -> None:
        self.value, self.state = value, state


class Timetable:
    def __init__(self, budget: float, on_unit: Callable[[Expr], Time | None]) -> None:
        self.budget = budget
        self.on_unit = on_unit  # books a shared unit for an operation that needs one
        self.times: dict[Expr, Time] = {}
        self._from_logic: set[Expr] = set()

    def __getitem__(self, expr: Expr) -> Time:
        return self.times[expr]

    def place(self, roots: Iterable[Expr]) -> Time:
        """Schedules the roots and all that they need, and gives the time of the last."""
        roots = list(roots)
        for node in walk(roots, skip=self.times.__contains__):
            self.times[node] = self.on_unit(node) or self._after_operands(node)
        return max((self.times[root] for root in roots), default=Time(0))

    def _after_operands(self, node: Expr) -> Time:
        start = max((self.times[arg] for arg in node.args), default=Time(0))
        if delays.is_wiring(node) or not node.args:
            if all(arg in self._from_logic or self.times[arg] < start for arg in node.args) and start.ns:
                self._from_logic.add(node)
            return start
        if node.op in delays.LOGIC:
            self._from_logic.add(node)
        latest = [arg for arg in node.args if self.times[arg].cycle == start.cycle and self.times[arg].ns]
        alone = delays.delay(node)
        end = max(
            (self.times[arg].ns + delays.delay(node, arg in self._from_logic) for arg in latest),
            default=alone,
        )
        return self.fit(node, start.cycle, end, alone)

    def fit(self, node: Expr, cycle: int, end: float, alone: float) -> Time:
        if end <= self.budget:
            return Time(cycle, end)
        if alone > self.budget:
            raise TooSlow(node)
        return Time(cycle + 1, alone)


def is_product(node: Expr) -> bool:
    return node.op is Op.SUM_OF_PRODUCTS or (
        node.op is Op.MUL and node.range.bits >= delays.SMALL_PRODUCT_BITS
    )
