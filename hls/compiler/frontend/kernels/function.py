"""Reads a whole kernel: its state, its arguments, its body, and what it returns."""

import math
from functools import reduce
from typing import Any

from hls.compiler.frontend.kernels.arrays import RamArray, RegisterArray, StateCell
from hls.compiler.frontend.kernels.fixed_point import any_scaled, fraction_of, kind_of
from hls.compiler.frontend.kernels.graph import Graph, Region
from hls.compiler.frontend.kernels.loops import Plan, ReadAgain
from hls.compiler.frontend.kernels.predicates import Route, register
from hls.compiler.frontend.kernels.reader import KernelReader
from hls.compiler.frontend.reading.constants import is_plain
from hls.compiler.frontend.reading.kinds import is_truth
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.paths import RESULT, Path
from hls.compiler.frontend.reading.source import Scope, definition_of, location_in
from hls.compiler.frontend.reading.values import Num, Row
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Net
from hls.lang.fixed import FixedType
from hls.lang.kernel import Kernel
from hls.lang.numbers import ArrayType, Range
from hls.lang.values import State, is_type, raw_range
from hls.support.errors import HlsError

EMITS, FAULT = (None, "has_result"), (None, "fault")


def read_kernel(kernel: Kernel, plan: Plan) -> Graph:
    while True:
        try:
            return _FunctionReader(kernel, plan).read()
        except ReadAgain:
            continue
        except HlsError as error:
            error.location = error.location or kernel.location
            raise


def shape_of(declared: Any) -> tuple[Any, list[int]]:
    """The scalar type of a nested array, and its dimensions."""
    dimensions = []
    while isinstance(declared, ArrayType):
        dimensions.append(declared.length)
        declared = declared.element
    return declared, dimensions


class _FunctionReader(KernelReader):
    def __init__(self, kernel: Kernel, plan: Plan) -> None:
        super().__init__(plan, kernel.location)
        self.kernel, self.location = kernel, kernel.location
        self.scope = Scope.of(kernel.kernel_function)
        self.registers: dict[Any, list[Net]] = {}
        self.layout: list[int | None] | None = None  # the lanes of each result
        self.is_tuple = False

    def read(self) -> Graph:
        node = definition_of(self.kernel.kernel_function)
        for state, name in self.plan.states.items():
            self.states[state] = self._declare_state(state, name)
        if self.path.region is not self.regions[0]:  # RAMs are filled after a reset, before the first call
            self.regions.append(Region(self.location))
            self.path.leave(self.regions[-1], {})
            self.path = Route(store=self.path.store, region=self.regions[-1])
        entry, arguments = self.path.region, dict[str, list[Net]]()
        for name, declared in self.kernel.arguments.items():
            self.bind(name, self._argument(name, declared, arguments.setdefault(name, [])))
        self.calling.append(node)
        for end in self.attempt(lambda: self.execute(node.body)):  # type: ignore[arg-type]
            end.store[RESULT] = None
            self.returned.append(end)
        results = ListObject()
        results.name = "result"
        ends = [self._ending(end, results, faulted=False) for end in self.returned]
        if self.layout is None:
            raise HlsError(f"'{self.kernel.name}' never returns a value", location_in(self.scope.file, node))
        ends += [self._ending(end, results, faulted=True) for end in self.faulted]
        self.join(ends, [], bypassed=False)
        return self._graph(entry, arguments, [self.number(value) for value in self.iterate(results)])

    def _declare_state(self, state: State, name: str) -> Any:
        declared = state.kind
        if isinstance(declared, ArrayType):
            held = self.new_array(name, declared, list(state.init), is_state=True)
            if isinstance(held, RamArray):
                return held
            scalar, inits, names = (
                declared.element,
                state.init,
                [f"{name}_{n}" for n in range(declared.length)],
            )
        else:
            held, scalar, inits, names = StateCell(name, declared), declared, [state.init], [name]
        raw = [self.number(init).expr.detail for init in inits]
        nets = self.registers[held] = [
            register(n, raw_range(scalar), r) for n, r in zip(names, raw, strict=True)
        ]
        numbers = tuple(Num(ops.read(net), kind_of(scalar)) for net in nets)
        self.path.store[held] = Row(numbers) if isinstance(held, RegisterArray) else numbers[0]
        return held

    def _argument(self, name: str, declared: Any, nets: list[Net]) -> Any:
        if isinstance(declared, ArrayType):
            return self.new_list(
                [self._argument(f"{name}_{n}", declared.element, nets) for n in range(declared.length)]
            )
        nets.append(register(name, raw_range(declared)))
        return Num(ops.read(nets[-1]), kind_of(declared))

    def read_Return(self, node: Any) -> None:
        if len(self.calling) > 1 or node.value is None:
            return super().read_Return(node)
        value, declared = self.visit(node.value), self.kernel.annotations.get("return")
        if value is not None:
            is_tuple = isinstance(value, Row) or is_plain(value, tuple)
            parts = self.iterate(value) if is_tuple else [value]
            types = getattr(declared, "__args__", declared) if is_tuple else [declared]
            types = (
                types
                if isinstance(types, (list, tuple)) and len(types) == len(parts)
                else [None] * len(parts)
            )
            lanes = [self._flat(part, kind) for part, kind in zip(parts, types, strict=True)]
            layout = [
                None if self.is_number(part) else len(flat) for part, flat in zip(parts, lanes, strict=True)
            ]
            if not all(lanes) or not lanes or self.layout not in (None, layout):
                raise HlsError("every return must give the same number of values, and one at least")
            self.layout, self.is_tuple = layout, is_tuple
            value = Row(tuple(number for flat in lanes for number in flat))
        self.path.store[RESULT] = value
        self.jump(self.returned)

    def _flat(self, value: Any, declared: Any) -> list[Num]:
        if self.is_number(value) or value is None or isinstance(value, (str, float, dict)):
            scalar = shape_of(declared)[0]
            return [
                self.conform(value, scalar, "the result", False) if is_type(scalar) else self.number(value)
            ]
        if self.is_iterator(value):
            raise HlsError("a kernel cannot return an iterator", hint="Return list(...) of it.")
        return [number for element in self.iterate(value) for number in self._flat(element, declared)]

    def _ending(self, end: Path, results: ListObject, faulted: bool) -> Path:
        """Keeps only what outlasts the call. A path that returns None has no say in the result."""
        value = Row((0,) * sum(lanes or 1 for lanes in self.layout or ())) if faulted else end.store[RESULT]
        end.store = {held: end.store[held] for held in self.registers}
        end.store[EMITS], end.store[FAULT] = value is not None, faulted
        if value is not None:
            end.store[results] = value
        return end

    def _graph(self, entry: Region, arguments: dict[str, list[Net]], numbers: list[Num]) -> Graph:
        moves: dict[Net, Expr] = {}
        for held, nets in self.registers.items():
            contents = self.path.store[held]
            values = contents.elements if isinstance(contents, Row) else (contents,)
            moves |= {net: self.number(value).expr for net, value in zip(nets, values, strict=True)}
        self.path.leave(None, moves)
        results, types = {}, {}
        for position, lanes in enumerate(self.layout or ()):
            name = f"result_{position}" if self.is_tuple else "result"
            field, numbers = self.unify(numbers[: lanes or 1]), numbers[lanes or 1 :]
            results[name] = [number.expr for number in field]
            span = reduce(Range.__or__, (expr.range for expr in results[name]), Range(0, 0))
            scalar: Any = bool if is_truth(field[0].kind) else span
            scalar = FixedType(span.signed_bits, fraction_of(field[0])) if any_scaled(field[0]) else scalar
            types[name] = scalar if lanes is None else ArrayType(scalar, lanes)
        if self.faulted:
            results["fault"], types["fault"] = [self.number(self.path.store[FAULT]).expr], bool
        emits, faults = self.number(self.path.store[EMITS]).expr, list(dict.fromkeys(self.faults))
        graph = Graph(
            self.regions, entry, arguments, results, types, emits, list(moves), self.origins, faults
        )
        graph.notes, graph.decisions = self.notes, self.decisions
        graph.python_states = list(self.states)
        graph.drop_dead_registers()
        return graph


def lanes_of(declared: Any) -> int:
    return math.prod(shape_of(declared)[1])
