"""Multipliers and dividers that several operations of a pipeline take turns on.

A pipeline with the interval N counts phases from 0 to N-1, and each job has its own phases.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from typing import TypeVar

from hls.compiler.frontend.kernels.predicates import register
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Block, Drive, Net, Table
from hls.compiler.schedule import delays
from hls.compiler.schedule.datapath import Datapath, Naming, without_copies
from hls.compiler.schedule.division import divide
from hls.compiler.schedule.timetable import Time, Timetable
from hls.lang.numbers import Range

PRODUCT_LATENCY = 2  # an operand register and a product register, both of which a DSP block has
U = TypeVar("U", bound="Unit")


def span(values: list[Expr]) -> Range:
    return reduce(Range.__or__, (value.range for value in values))


def choose(selector: Expr, choices: dict[int, Expr], naming: Naming) -> Expr:
    """The choice for the selector's value. For any other value, whichever is cheapest."""
    if all(choice.is_const for choice in choices.values()):
        filler = next(iter(choices.values()))
        values = tuple(choices.get(n, filler).detail for n in range(selector.range.hi + 1))
        return naming.look_up(Table("constants", values), selector)

    def among(keys: list[int], bit: int) -> Expr:
        if all(choices[key] is choices[keys[0]] for key in keys):
            return choices[keys[0]]
        low, high = ([key for key in keys if key >> bit & 1 == side] for side in (0, 1))
        if not low or not high:
            return among(keys, bit - 1)
        return ops.mux(ops.bits(selector, bit, 1), among(high, bit - 1), among(low, bit - 1))

    return among(list(choices), selector.range.bits - 1)


@dataclass(eq=False)
class Unit:
    name: str
    interval: int
    turns: dict[int, tuple[int, tuple[Expr, Expr]]] = field(
        default_factory=dict
    )  # by phase: cycle and operands

    def first_free(self, earliest: int, length: int) -> int | None:
        for start in range(earliest, earliest + self.interval):
            if all((start + step) % self.interval not in self.turns for step in range(length)):
                return start
        return None

    def book(self, start: int, pairs: list[tuple[Expr, Expr]]) -> None:
        for cycle, pair in enumerate(pairs, start):
            self.turns[cycle % self.interval] = (cycle, pair)

    def load_operands(self, nets: list[Net], datapath: Datapath, phase: Expr) -> Block:
        block: Block = []
        for side, net in enumerate(nets):
            choices = {turn: datapath.at(pair[side], cycle) for turn, (cycle, pair) in self.turns.items()}
            block.append(Drive(net, choose(phase, choices, datapath.naming)))
        return block


@dataclass(eq=False)
class Multiplier(Unit):
    """With an accumulator, for the jobs that are sums of products."""

    sums: dict[Expr, int] = field(default_factory=dict)  # the cycle in which each starts

    def declare(self) -> None:
        pairs = [pair for _, pair in self.turns.values()]
        self.a = register(f"{self.name}_a", span([a for a, _ in pairs]))
        self.b = register(f"{self.name}_b", span([b for _, b in pairs]))
        self.product = register(f"{self.name}_product", span([ops.mul(a, b) for a, b in pairs]))
        self.total = register(f"{self.name}_total", span([ops.ZERO, *self.sums]) | self._partial_sums())

    def _partial_sums(self) -> Range:
        products = [[ops.mul(*pair).range | Range(0, 0) for pair in ops.pairs_of(node)] for node in self.sums]
        return reduce(Range.__or__, (reduce(Range.__add__, ranges) for ranges in products), Range(0, 0))

    def statements(self, datapath: Datapath, phase: Expr) -> Block:
        product = ops.assume(ops.mul(ops.read(self.a), ops.read(self.b)), self.product.range)
        block = [*self.load_operands([self.a, self.b], datapath, phase), Drive(self.product, product)]
        if self.sums:
            starts = [
                ops.eq(phase, ops.const((start + PRODUCT_LATENCY) % self.interval))
                for start in self.sums.values()
            ]
            so_far = ops.mux(reduce(ops.or_, starts), ops.ZERO, ops.read(self.total))
            block.append(
                Drive(self.total, ops.assume(ops.add(so_far, ops.read(self.product)), self.total.range))
            )
        return block


class Divider(Unit):
    """A pipeline of its own, which takes new operands in every cycle."""

    def __init__(self, name: str, interval: int, jobs: list[Expr], budget: float, naming: Naming) -> None:
        super().__init__(name, interval)
        self.operands = [
            register(f"{name}_{role}", span([job.args[side] for job in jobs]) | Range(0, 1))
            for side, role in enumerate(("dividend", "divisor"))
        ]
        values = divide(*map(ops.read, self.operands))
        self.datapath = Datapath(Timetable(budget, lambda node: None), naming, hold=1)
        self.datapath.homes = {ops.read(net): (net, 0) for net in self.operands}
        depth = self.datapath.timetable.place(values.values()).registered
        self.datapath.build(values.values())
        self.results = {op: self.datapath.at(value, depth) for op, value in values.items()}
        self.latency = 1 + depth

    def statements(self, datapath: Datapath, phase: Expr) -> Block:
        steps = [
            step
            for cycle in sorted(self.datapath.cycles)
            for step in without_copies(self.datapath.cycles[cycle])
        ]
        return self.load_operands(self.operands, datapath, phase) + steps


class SharedUnits:
    def __init__(self, interval: int, divisions: list[Expr], budget: float, naming: Naming) -> None:
        self.interval, self.divisions, self.budget, self.naming = interval, divisions, budget, naming
        self.multipliers: list[Multiplier] = []
        self.dividers: list[Divider] = []
        self.results: dict[Expr, Unit] = {}
        self._divided: dict[tuple[Expr, ...], tuple[Divider, int]] = {}

    def book(self, node: Expr, timetable: Timetable) -> Time:
        """Operands come straight from registers, so that only the multiplexer lies before the unit."""
        timetable.fit(node, 0, delays.selector(self.interval), delays.selector(self.interval))
        if node.op in (Op.DIV, Op.MOD):
            if node.args not in self._divided:
                earliest = max(timetable[arg].registered for arg in node.args)
                self._divided[node.args] = self._turn(
                    self.dividers, self._divider, earliest, [(node.args[0], node.args[1])]
                )
            divider, start = self._divided[node.args]
            self.results[node] = divider
            return Time(start + divider.latency)
        timetable.fit(node, 0, delays.MULTIPLIER, delays.MULTIPLIER)
        pairs = [
            (a, b) if a.range.signed_bits >= b.range.signed_bits and not a.is_const or b.is_const else (b, a)
            for a, b in ops.pairs_of(node)
        ]
        earliest = max(timetable[arg].registered - n for n, pair in enumerate(pairs) for arg in pair)
        unit, start = self._turn(self.multipliers, self._multiplier, earliest, pairs)
        self.results[node] = unit
        if len(pairs) > 1:
            unit.sums[node] = start
        return Time(start + PRODUCT_LATENCY + (len(pairs) if len(pairs) > 1 else 0))

    def _multiplier(self) -> Multiplier:
        return Multiplier(f"multiplier{len(self.multipliers) + 1}", self.interval)

    def _divider(self) -> Divider:
        return Divider(
            f"divider{len(self.dividers) + 1}", self.interval, self.divisions, self.budget, self.naming
        )

    @staticmethod
    def _turn(
        units: list[U], another: Callable[[], U], earliest: int, pairs: list[tuple[Expr, Expr]]
    ) -> tuple[U, int]:
        offers = [
            (start, n)
            for n, unit in enumerate(units)
            if (start := unit.first_free(earliest, len(pairs))) is not None
        ]
        if not offers:
            units.append(another())
        start, position = min(offers, default=(earliest, len(units) - 1))
        units[position].book(start, pairs)
        return units[position], start

    def result(self, node: Expr) -> Expr:
        unit = self.results[node]
        if isinstance(unit, Divider):
            return ops.assume(unit.results[node.op], node.range)
        assert isinstance(unit, Multiplier)
        return ops.assume(ops.read(unit.total if node in unit.sums else unit.product), node.range)
