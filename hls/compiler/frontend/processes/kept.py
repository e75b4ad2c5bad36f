"""The bools, ints and enum items that an @instance generator keeps from one clock edge to the next."""

import ast
from typing import Any

from myhdl import EnumItemType

from hls.compiler.frontend.processes.reader import ProcessReader
from hls.compiler.frontend.processes.storage import Storage
from hls.compiler.frontend.processes.triggers import Source
from hls.compiler.frontend.reading.kinds import BOOL, INT, Integer, Kind, either
from hls.compiler.frontend.reading.values import Num, Unusable
from hls.compiler.ir import ops
from hls.compiler.ir.netlist import Drive, Net, Shape
from hls.lang.numbers import Range
from hls.support.errors import HlsError

MOST_BITS = 32


class NeedsRegister(Exception):
    """The variable is read before this pass has assigned it."""

    def __init__(self, name: str) -> None:
        self.name = name


class KeptVariables:
    """An int has no declared range, so its register grows until it holds all that it can be given."""

    def __init__(self, source: Source, storage: Storage) -> None:
        self.source, self.storage = source, storage
        self.registers: dict[str, tuple[Net, Kind]] = {}

    def add(self, name: str) -> None:
        if not self.source.edges:
            raise HlsError(
                f"'{name}' keeps its value from one run to the next, but there is no clock",
                self.source.location,
                "Assign it before it is read, or wait for a clock edge.",
            )
        first = self.source.variables[name]
        if isinstance(first, EnumItemType):
            kind = self.storage.item_kind(first)
            self.registers[name] = (self.storage.declare(name, kind, int(first)), kind)
        else:
            self._declare(name, Range(0, 1) | Range(first, first), BOOL if isinstance(first, bool) else INT)

    def _declare(self, name: str, values: Range, kind: Kind) -> None:
        self.registers[name] = (Net(name, values, Shape.of(values), int(self.source.variables[name])), kind)

    def start(self, reader: ProcessReader) -> list[ast.stmt]:
        """Gives the variables their values from the last pass. Returns the body to read."""
        for name in self.source.variables:
            net, kind = self.registers.get(name, (None, INT))
            value = Num(ops.read(net), kind) if net else Unusable(NeedsRegister(name))
            reader.path.store[self.source.scope, name] = value
        reader.kept = set(self.registers)
        last_reads = [ast.Expr(ast.Name(name, ast.Load())) for name in self.registers]
        located = (ast.fix_missing_locations(ast.copy_location(n, self.source.body[0])) for n in last_reads)
        return [*self.source.body, *located]

    def finish(self, reader: ProcessReader) -> bool:
        """Stores the variables for the next pass. False if a register had to grow first."""
        settled = True
        for name, (net, kind) in list(self.registers.items()):
            last = reader.number(reader.path.store[self.source.scope, name])
            wider = either({last.kind, kind})
            if wider != kind and not isinstance(wider, Integer):
                raise HlsError(
                    f"'{name}' starts as {kind.name}, and is later {last.kind.name}",
                    self.source.location,
                    "Give the variable one type.",
                )
            if last.expr.range not in net.range or wider != kind:
                fits = last.expr.range in net.range
                self._declare(
                    name, net.range if fits else self._widened(name, net.range | last.expr.range), wider
                )
                settled = False
            reader.path.block.append(Drive(net, last.expr, self.source.location))
        return settled

    def _widened(self, name: str, values: Range) -> Range:
        """Up to the next number that the process could be counting to."""
        if values.bits > MOST_BITS:
            raise HlsError(
                f"'{name}' is an int that is kept between cycles, and the ranges show no bound for it",
                self.source.location,
                f"Declare it as intbv(0, min=..., max=...) or a modbv, and assign to {name}[:].",
            )
        marks = {*self._constants(), *(1 << n for n in range(MOST_BITS + 2))}
        stops = {sign * mark - less for mark in marks for sign in (1, -1) for less in (0, 1)} | {0}
        return Range(max(s for s in stops if s <= values.lo), min(s for s in stops if s >= values.hi))

    def _constants(self) -> list[int]:
        scope = self.source.scope
        names: dict[str, Any] = {**scope.globals, **scope.closure}
        nodes = [node for step in self.source.body for node in ast.walk(step)]
        found = [node.value for node in nodes if isinstance(node, ast.Constant)]
        found += [names.get(node.id) for node in nodes if isinstance(node, ast.Name)]
        return [value for value in found if isinstance(value, int)]
