"""A kernel as a stage like any other."""

import functools
from typing import Annotated, Any, ClassVar

import numpy as np
from annotated_types import Ge

from hls.compiler.frontend.kernels.function import lanes_of, shape_of
from hls.compiler.frontend.kernels.graph import Graph
from hls.compiler.frontend.kernels.model import arguments_of, from_reset, raw_lanes
from hls.compiler.frontend.kernels.predicates import register
from hls.compiler.ir import ops
from hls.compiler.ir.expr import walk
from hls.compiler.ir.netlist import Module, Net
from hls.compiler.recursion import deep_recursion
from hls.compiler.schedule import delays
from hls.compiler.schedule.choose import schedule_kernel
from hls.compiler.schedule.interface import Circuit, Interface
from hls.compiler.schedule.operator_report import operators_by_line
from hls.lang.beats import Beats, dtype_for
from hls.lang.checked_python import EndlessLoop
from hls.lang.kernel import MOST_PASSES, Kernel
from hls.lang.numbers import ArrayType, Range
from hls.lang.payload import HANDSHAKE, Payload
from hls.lang.stage import Stage
from hls.lang.values import raw_range
from hls.support.errors import HlsError, Location

MOST_PASSES_FOR_RANDOM_INPUT = 300
RIDERS = ("fault", "tag")


class KernelStage(Stage):
    """A subclass gives `kernel_for`. Arguments take the input's fields of the same names."""

    sees_last: ClassVar[bool] = False  # an argument `last` takes the stream's own, and no field

    ii: Annotated[int, Ge(1)] | None = None  # in place of the kernel's own

    def kernel_for(self, source: Payload) -> Kernel:
        raise NotImplementedError

    def result_names(self, names: list[str]) -> list[str]:
        """What the fields `result`, or `result_0`, `result_1`..., are called on the output stream."""
        return names

    def passed_fields(self, source: Payload) -> list[str]:
        """The fields of the input that go on. A `fault` is joined by the kernel's own."""
        return [name for name in RIDERS if name in source and name not in self._taken]

    @property
    def _taken(self) -> set[str]:
        """An argument that is called `fault` deals with the faults before it."""
        return {"fault"} & set(self._fields.values())

    @deep_recursion()
    def connect(self, source: Payload) -> Payload:
        kernel = self.kernel = self.kernel_for(source)
        self._fields = self._bind(source)
        self._passed = self.passed_fields(source)

        def add_passed(graph: Graph) -> None:
            for name in self._passed:
                nets = [register(name, source[name].range) for _ in range(source[name].count)]
                graph.arguments[f"passed {name}"] = nets
                values = list(map(ops.read, nets))
                if name == "fault" and name in graph.results:
                    graph.results[name] = [ops.or_(graph.results[name][0], ops.truth(values[0]))]
                else:
                    graph.results[f"passed {name}"] = values

        family = delays.FAMILIES[self.context.family]
        self.schedule = schedule_kernel(
            kernel, self.ii or kernel.ii, self.context.clock_hz, family, add_passed
        )
        types = dict(self.schedule.graph.result_types)
        fault = {"fault": types.pop("fault")} if "fault" in types else {}
        self._results = self.result_names(list(types))
        passed = {name: source[name].type for name in self._passed}
        self._most_passes = 0
        return source.carrying(**dict(zip(self._results, types.values(), strict=True)), **(fault | passed))

    def reschedule(self) -> None:
        """Asks `kernel_for` again, as after `fit` has found its constants. The output stays as promised."""
        given = KernelStage.connect(self, self.source)
        vars(self).pop("_built", None)
        same_fields = [(f.name, f.lanes, f.fraction) for f in given] == [
            (f.name, f.lanes, f.fraction) for f in self.output
        ]
        if not same_fields or any(field.range not in self.output[field.name].range for field in given):
            hint = "Let connect() return types that hold the results for any constants."
            raise HlsError(f"its kernel now gives {given}, but it promised {self.output}", hint=hint)

    def _bind(self, source: Payload) -> dict[str, str]:
        """The field for each argument. A lone argument takes a lone field, whatever its name."""
        arguments, data = self.kernel.arguments, [field.name for field in source if field.name not in RIDERS]
        fields = dict(zip(arguments, data, strict=True)) if len(arguments) == len(data) == 1 else {}
        fields = {name: field for name, field in fields.items() if name not in source}
        for name, declared in arguments.items():
            if name == "last" and self.sees_last:
                fields[name] = name
                continue
            field = source[fields.setdefault(name, field_name(name))]
            scalar = shape_of(declared)[0]
            fits = field.range in raw_range(scalar) | Range(0, 0) and field.count == lanes_of(declared)
            if not fits or field.fraction != getattr(scalar, "fraction", None):
                raise HlsError(
                    f"argument '{name}' is {declared}, but its input has {field.name}: {field.type}"
                )
        return fields

    @functools.cached_property
    @deep_recursion()
    def _built(self) -> tuple[Interface, Circuit]:
        inputs: dict[Net, tuple[str, int]] = {}
        for name, nets in self.schedule.graph.arguments.items():
            field = self._fields.get(name) or name.removeprefix("passed ")
            inputs |= {net: (field, lane) for lane, net in enumerate(nets)}
        ports = Interface(self.source, self.output, inputs, self.kernel.location)
        return ports, self.schedule.circuit(ports)

    @deep_recursion()
    def module(self, name: str) -> Module:
        ports, circuit = self._built
        module = ports.module(name, circuit.processes)
        module.summary = (self.kernel.__doc__ or "").strip().partition("\n")[0]
        return module

    def model(self, beats: Beats) -> Beats:
        fields = [self.output[name] for name in self._results]
        fractions = [field.fraction or 0 for field in fields for _ in range(field.count)]
        rows, kept, faults = [], [], []
        with from_reset(self.states):
            for row, arguments in enumerate(self._arguments(beats)):
                try:
                    value, fault = self._call(arguments, MOST_PASSES)
                except EndlessLoop as error:
                    given = ", ".join(f"{n}={c[row].tolist()}" for n, c in self._columns(beats).items())
                    raise HlsError(f"{error}, for input {row}: {given}", self.kernel.location) from None
                if value is not None or fault:
                    rows.append([0] * len(fractions) if fault else raw_lanes(value, fractions))
                    kept.append(row)
                    faults.append(fault)
        out, table = (
            beats.take(np.array(kept, dtype=np.int64)),
            np.array(rows, dtype=object).reshape(-1, len(fractions)),
        )
        columns = {name: out[name] for name in self._passed}
        for field in fields:
            lanes: np.ndarray = table[:, : field.count].astype(dtype_for(field.range))
            table = table[:, field.count :]
            columns[field.name] = lanes[:, 0] if field.lanes is None else lanes
        if "fault" in self.output:
            columns["fault"] = np.array(faults, dtype=np.int64) | columns.get("fault", 0)
        return out.carrying(**{field.name: columns[field.name] for field in self.output})

    def branches(self, beats: Beats | None) -> dict[tuple[Location, bool], bool]:
        """Each way of each condition that the data decides, and whether these beats take it."""
        ways = self.kernel.python.ways
        ways.clear()
        if beats is not None:
            self.model(beats)
        locations = self.schedule.graph.decisions
        return {(at, way): ((at.file, at.line), way) in ways for at in locations for way in (True, False)}

    def _arguments(self, beats: Beats) -> Any:
        return arguments_of(self.kernel, self._columns(beats))

    def _columns(self, beats: Beats) -> dict[str, np.ndarray]:
        return {name: beats.last if field == "last" else beats[field] for name, field in self._fields.items()}

    @property
    def states(self) -> list[Any]:
        return list(dict.fromkeys([*self.kernel.python.states, *self.schedule.graph.python_states]))

    def _call(self, arguments: list[Any], limit: int) -> tuple[Any, bool]:
        try:
            return self.kernel.python(arguments, limit), False
        except EndlessLoop:
            raise
        except Exception as error:
            if not (self.schedule.graph.faults and self.kernel.python.is_fault(error)):
                raise
            return None, True
        finally:
            self._most_passes = max(self._most_passes, self.kernel.python.passes)

    def accepts(self, beats: Beats) -> np.ndarray:
        """A random input may keep a while loop going for ever, or for too long to simulate."""
        suitable = np.ones(len(beats), dtype=bool)
        if self.schedule.latency is None:
            with from_reset(states := self.states):
                for row, arguments in enumerate(self._arguments(beats)):
                    saved = [state.saved() for state in states]
                    try:
                        self._call(arguments, MOST_PASSES_FOR_RANDOM_INPUT)
                    except EndlessLoop:
                        suitable[row] = False
                        for state, value in zip(states, saved, strict=True):
                            state.restore(value)
        return suitable

    def timeout_cycles(self, beats: Beats) -> int:
        circuit = self._built[1]
        return (
            100
            + (circuit.latency or 0)
            + (circuit.interval or 0)
            + circuit.cycles_per_pass * (1 + self._most_passes)
        )

    def busy_cycles(self, beats: Beats) -> int:
        operations = sum(1 for _ in walk(self.schedule.graph.roots()))
        return (
            len(beats) * (self._built[1].interval or self.timeout_cycles(beats) // 8) * (1 + operations // 20)
        )

    def facts(self) -> dict[str, Any]:
        circuit, graph = self._built[1], self.schedule.graph
        return {
            "circuit": "state machine" if len(graph.regions) > 1 else "pipeline",
            "latency": circuit.latency or "depends on the data",
            "interval": circuit.interval or "depends on the data",
            "multipliers": circuit.multipliers,
            "operators": operators_by_line(graph, self.kernel.location),
            "faults": {str(location): reason for location, reason in graph.faults},
            "notes": {str(location): note for location, note in graph.notes.items()},
        }


def field_name(argument: str) -> str:
    return f"{argument}_in" if argument in HANDSHAKE else argument


class UserKernel(KernelStage):
    """A `@kernel` that a design names as `file.py:name`."""

    gives: str | None = None  # the name of a single result, for a next stage that takes `x`

    _kernel: Kernel

    @staticmethod
    def of(kernel: Kernel) -> type[Stage]:
        return type(kernel.name, (UserKernel,), {"_kernel": kernel, "__doc__": kernel.__doc__})

    def takes(self) -> Payload:
        fields = {}
        for name, declared in self._kernel.arguments.items():
            scalar, dimensions = shape_of(declared)
            fields[field_name(name)] = ArrayType(scalar, lanes_of(declared)) if dimensions else scalar
        return Payload(fields)

    def kernel_for(self, source: Payload) -> Kernel:
        return self._kernel

    def result_names(self, names: list[str]) -> list[str]:
        if self.gives and len(names) > 1:
            raise HlsError("'gives' names a single result, but this kernel returns a tuple")
        return [self.gives] if self.gives else names
