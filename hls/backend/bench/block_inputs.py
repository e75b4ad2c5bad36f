"""Seeded input for a bare MyHDL block: each port's corners, the design's own constants, and noise."""

import itertools
import math
import random
import re
from collections.abc import Iterator
from typing import Any

from myhdl import ResetSignal

from hls.backend.rtl.hdl import Hdl
from hls.compiler.frontend.processes.hierarchy import port_signals
from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.netlist import Drive, Edge, If, Module, Net, flatten, operands
from hls.data.stimulus.random_beats import corner_rows, draw
from hls.design.design import BlockDesign

Step = dict[str, int]  # the inputs that change, by their Python names
STEPS_PER_CYCLE = 3  # the data, then both edges of the clock: they never change together
EXHAUSTIVE_UP_TO = 1024
CYCLES_PER_MOOD = 24
CYCLES_BEFORE_RESET = 12  # these show the power-up values
_RESET_NAME = re.compile(r"(\w*_)?[ans]?(rst|reset)(_?[nb])?(_?i)?", re.IGNORECASE)


class BlockInputs:
    def __init__(self, design: BlockDesign, hdl: Hdl, count: int, seed: int) -> None:
        self.rng = random.Random(seed)
        source = hdl.modules[0]
        named = list(zip(hdl.ports, source.ports, strict=True))
        self.clocks = [port for port in hdl.ports if port.name in hdl.clocks]
        self.nets = {p.python_name: own.net for p, own in named if not p.output and p not in self.clocks}
        signals = port_signals(design.built.ports)
        self.resets = {n: int(signals[n].active) for n in self.nets if isinstance(signals[n], ResetSignal)}
        for edge in _resets(source.module):
            self.resets |= {name: int(edge.rising) for name, net in self.nets.items() if net is edge.net}
        roots = (
            expr for process in source.processes for step in process.statements for expr in operands(step)
        )
        constants = sorted(
            {expr.detail + near for expr in walk(roots) if expr.is_const for near in (-1, 0, 1)}
        )
        self.landmarks = {name: [c for c in constants if c in net.range] for name, net in self.nets.items()}
        self.data = [name for name in self.nets if name not in self.resets or not self.clocks]
        nets = [self.nets[name] for name in self.data]
        self.exhaustive = not self.clocks and math.prod(net.range.size for net in nets) <= EXHAUSTIVE_UP_TO
        if self.exhaustive:
            rows: Any = itertools.product(*map(self._choices, self.data))
        else:
            rows = [] if any(n.enum for n in nets) else corner_rows([n.range for n in nets], count // 4)
        self._first_rows = (dict(zip(self.data, row, strict=True)) for row in rows)

    def rows(self) -> Iterator[Step]:
        """Values for the data ports. A second call goes on with new ones."""
        for row in self._first_rows:  # noqa: UP028, as `yield from` would close it for the next call
            yield row
        current = {name: self._random(name) for name in self.data}
        while not self.exhaustive:
            # State machines need inputs that stay put for a while.
            moods = {name: self.rng.choice((1, 1, 0.3, 0.03) if self.clocks else (1,)) for name in self.data}
            for _ in range(CYCLES_PER_MOOD):
                current |= {name: self._random(name) for name in self.data if self.rng.random() < moods[name]}
                yield dict(current)

    def cycles(self, earlier: list[Step], reset_first: bool = False) -> Iterator[Step]:
        """Steps without end that follow the earlier ones, which are whole cycles."""
        levels = dict(earlier[-1]) if earlier else {clock.python_name: clock.init for clock in self.clocks}
        for cycle, row in enumerate(self.rows(), len(earlier) // STEPS_PER_CYCLE):
            for name, active in self.resets.items():
                by_chance = cycle > CYCLES_BEFORE_RESET and self.rng.random() < 0.01
                row[name] = active if reset_first or cycle == CYCLES_BEFORE_RESET or by_chance else 1 - active
            reset_first = False
            yield row
            for _ in range(2):
                moving = [name for n, name in enumerate(levels) if n == 0 or self.rng.random() < 0.6]
                levels |= {name: 1 - levels[name] for name in moving}
                yield dict(levels)

    def is_resetting(self, step: Step) -> bool:
        return any(step.get(name) == active for name, active in self.resets.items())

    def _choices(self, name: str) -> Any:
        net = self.nets[name]
        return list(net.enum.items) if net.enum else range(net.range.lo, net.range.hi + 1)

    def _random(self, name: str) -> int:
        if self.nets[name].enum:
            return self.rng.choice(self._choices(name))
        if self.landmarks[name] and self.rng.random() < 0.15:
            return self.rng.choice(self.landmarks[name])
        return draw(self.nets[name].range, self.rng)


def _resets(module: Module) -> Iterator[Edge]:
    """The asynchronous resets, and plain bits that are named and used as synchronous ones."""
    yield from (edge for code in module.black_boxes for edge in code.resets)
    for process in module.processes:
        if process.reset:
            yield process.reset
        for step in process.body if process.clock else ():
            if not isinstance(step, If):
                continue
            negated = step.condition.op is Op.NOT
            test = step.condition.args[0] if negated else step.condition
            net = test.detail if test.op is Op.READ and test.is_bit else None
            if isinstance(net, Net) and _RESET_NAME.fullmatch(net.name):
                constant = [_loads_constants(arm) for arm in (step.then, step.otherwise)]
                if constant[0] != constant[1]:
                    yield Edge(net, rising=constant[0] != negated)


def _loads_constants(block: list[Any]) -> bool:
    steps = list(flatten(block))
    drives = [step for step in steps if isinstance(step, Drive)]
    return (
        bool(drives) and all(d.value.is_const for d in drives) and not any(isinstance(s, If) for s in steps)
    )
