"""A kernel as a stage like any other."""

import functools
import inspect
from collections.abc import Iterator
from functools import reduce
from typing import Annotated, Any, ClassVar

import numpy as np
from annotated_types import Ge

from hls.compiler import delays
from hls.compiler.ir.netlist import Module, Process
from hls.compiler.ir.program import Result, Send
from hls.compiler.kernel_choice import compile_kernel
from hls.compiler.kernel_model import Call, OpenPacket, calls_of, from_reset, raw_lanes
from hls.compiler.kernel_report import facts_of, operations
from hls.compiler.recursion import deep_recursion
from hls.compiler.rtlgen.interface import Interface
from hls.compiler.rtlgen.kernel import kernel_processes
from hls.compiler.schedule.search import Target
from hls.lang.beats import Beats, dtype_for
from hls.lang.checked_python import EndlessLoop
from hls.lang.fixed import FixedType
from hls.lang.framing import Framing
from hls.lang.kernel import MOST_PASSES, Kernel
from hls.lang.numbers import ArrayType, MemoryType, Range, StreamType
from hls.lang.payload import HANDSHAKE, FieldType, Payload
from hls.lang.stage import Stage
from hls.lang.stream import SIDEBAND
from hls.support.errors import HlsError, Location

MOST_PASSES_FOR_RANDOM_INPUT = 300  # for each beat of a call
FAULT = object()  # in place of a value, where Python raised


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
        return [name for name in SIDEBAND if name in source and name not in self._taken]

    @property
    def _taken(self) -> set[str]:
        """An argument that is called `fault` deals with the faults before it."""
        return {"fault"} & set(self._fields.values())

    @deep_recursion()
    def connect(self, source: Payload) -> Payload:
        kernel = self.kernel = self.kernel_for(source)
        self._fields = self._bind(source)
        self._passed = self.passed_fields(source)

        passed = {f"passed {name}": (source[name].range, source[name].count) for name in self._passed}
        target = Target(delays.FAMILIES[self.context.family], self.context.clock_hz)
        self.compiled = compile_kernel(kernel, self.ii or kernel.ii, target, passed)
        ranges, self._findings = iter(self.compiled.ranges), self.compiled.program.reading
        types = {
            result.name: _field_type(result, [next(ranges) for _ in range(result.lanes or 1)])
            for result in self.compiled.program.results
            if result.name not in passed
        }
        fault = {"fault": types.pop("fault")} if "fault" in types else {}
        self._results = self.result_names(list(types))
        handed_on = {name: source[name].type for name in self._passed if name not in fault}
        self._most_passes = 0
        return source.carrying(**dict(zip(self._results, types.values(), strict=True)), **fault, **handed_on)

    @property
    def takes_packets(self) -> bool:
        """Whether a call takes more than one beat."""
        return any(isinstance(kind, (MemoryType, StreamType)) for kind in self.kernel.arguments.values())

    @property
    def input_framing(self) -> Framing:
        return _framing(self.kernel)

    @property
    def output_framing(self) -> Framing:
        parts: dict[str, object] = {}
        streamed = self._findings.streamed
        for name, (words, fraction) in streamed.items():
            values = self.output[self._results[0]].range
            scalar = values if fraction is None else FixedType(values.signed_bits, fraction)
            parts[name if len(streamed) > 1 else self._results[0]] = MemoryType(scalar, words)
        return Framing(parts | {field.name: field.type for field in list(self.output)[bool(streamed) :]})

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
        wanted, framing = self.input_framing.payload, self.input_framing
        data = [field.name for field in source if field.name not in SIDEBAND]
        is_lone = len(wanted.fields) == len(data) == 1 and next(iter(wanted.fields)) not in source
        fields = {}
        for name, declared in self.kernel.arguments.items():
            if name == "last" and self.sees_last:
                fields[name] = name
                continue
            own = wanted[framing.field_of(field_name(name))]
            field = source[data[0] if is_lone else own.name]
            if field.range not in own.range or (field.count, field.fraction) != (own.count, own.fraction):
                raise HlsError(
                    f"argument '{name}' is {declared}, but its input has {field.name}: {field.type}"
                )
            fields[name] = field.name
        return fields

    @functools.cached_property
    @deep_recursion()
    def _built(self) -> tuple[Interface, list[Process]]:
        fields = self._fields | {f"passed {name}": name for name in self._passed}
        ports = Interface(self.source, self.output, fields, self.kernel.location)
        return ports, kernel_processes(self.compiled.program, self.compiled.schedules, ports)

    @deep_recursion()
    def module(self, name: str) -> Module:
        ports, processes = self._built
        module = ports.module(name, processes)
        module.summary = (self.kernel.__doc__ or "").strip().partition("\n")[0]
        return module

    def model(self, beats: Beats) -> Beats:
        rows, firsts, causes, faults, lasts = [], [], [], [], []
        to_beats = _Encoder(self)
        with from_reset(self.states):
            for call in self._calls(beats):
                start = len(rows)
                for value in self._values(call, beats, MOST_PASSES):
                    made = to_beats(value)
                    rows += made
                    firsts += [call.start] * len(made)
                    causes += [call.reached] * len(made)
                    faults += [value is FAULT] * len(made)
                if not call.is_whole and len(rows) > start and self._looks_ahead:
                    del rows[-1], firsts[-1], causes[-1], faults[-1]  # it waits to learn if it is the last
                lasts += [False] * (len(rows) - start)
                if len(rows) > start and call.is_whole:
                    lasts[-1] = to_beats.closes_packet or beats.last[call.start]
        out = beats.take(np.array(causes, dtype=np.int64)).with_last(np.array(lasts))
        fields = [self.output[name] for name in self._results]
        table = np.array(rows, dtype=object).reshape(-1, sum(field.count for field in fields))
        columns = {name: beats[name][np.array(firsts, dtype=np.int64)] for name in self._passed}
        for field in fields:
            lanes: np.ndarray = table[:, : field.count].astype(dtype_for(field.range))
            table = table[:, field.count :]
            columns[field.name] = lanes[:, 0] if field.lanes is None else lanes
        if "fault" in columns and self.takes_packets:  # a fault in any beat that the call has taken
            counts = np.concatenate([[0], np.cumsum(beats["fault"] != 0)])
            columns["fault"] = (counts[np.array(causes, dtype=np.int64) + 1] > counts[firsts]).astype(
                np.int64
            )
        if "fault" in self.output:
            columns["fault"] = np.array(faults, dtype=np.int64) | columns.get("fault", 0)
        return out.carrying(**{field.name: columns[field.name] for field in self.output})

    @property
    def _looks_ahead(self) -> bool:
        return any(isinstance(step, Send) and step.last is None for step in self.compiled.program.steps)

    def branches(self, beats: Beats | None) -> dict[tuple[Location, bool], bool]:
        """Each way of each condition that the data decides, and whether these beats take it."""
        ways = self.kernel.python.ways
        ways.clear()
        if beats is not None:
            self.model(beats)
        return {
            (at, way): ((at.file, at.line), way) in ways
            for at in self._findings.decisions
            for way in (True, False)
        }

    def _columns(self, beats: Beats) -> dict[str, np.ndarray]:
        return {name: beats.last if field == "last" else beats[field] for name, field in self._fields.items()}

    def _calls(self, beats: Beats) -> Iterator[Call]:
        return calls_of(self.kernel, self._columns(beats), beats.last)

    @property
    def states(self) -> list[Any]:
        return list(dict.fromkeys([*self.kernel.python.states, *self._findings.states]))

    def _values(self, call: Call, beats: Beats, limit: int) -> Iterator[Any]:
        try:
            yield from self._run(call, limit)
        except EndlessLoop as error:
            given = ", ".join(f"{n}={c[call.start].tolist()}" for n, c in self._columns(beats).items())
            raise HlsError(f"{error}, for input {call.start}: {given}", self.kernel.location) from None

    def _run(self, call: Call, limit: int) -> Iterator[Any]:
        """What the call returns or yields. A result, and a fault, come once all of the packet has been taken."""
        python, value = self.kernel.python, FAULT
        try:
            if call.arguments is not None:
                value = python(call.arguments, limit * (call.stop - call.start))
            if inspect.isgenerator(value):
                yield from value
                value = None
        except OpenPacket:
            return
        except EndlessLoop:
            raise
        except Exception as error:
            if not (self._findings.faults and python.is_fault(error)):
                raise
            value = FAULT
        finally:
            self._most_passes = max(self._most_passes, python.passes)
        if value is not None and call.is_whole:
            call.reached = call.stop - 1
            yield value

    def accepts(self, beats: Beats) -> np.ndarray:
        """A random input may keep a while loop going for ever, or for too long to simulate."""
        suitable = np.ones(len(beats), dtype=bool)
        if self.compiled.schedules.latency is None:
            with from_reset(states := self.states):
                for call in self._calls(beats):
                    saved = [state.saved() for state in states]
                    try:
                        for _ in self._run(call, MOST_PASSES_FOR_RANDOM_INPUT):
                            pass
                    except EndlessLoop:
                        suitable[call.start : call.stop] = False
                        for state, value in zip(states, saved, strict=True):
                            state.restore(value)
        return suitable

    def timeout_cycles(self, beats: Beats) -> int:
        return 100 + 2 * self.compiled.schedules.longest_wait(1 + self._most_passes)

    def busy_cycles(self, beats: Beats) -> int:
        schedules = self.compiled.schedules
        calls = len(beats) // self.input_framing.beats
        each = schedules.interval or max(1, self.timeout_cycles(beats) // 16)
        return calls * each * (1 + len(operations(self.compiled)) // 20)

    def facts(self) -> dict[str, Any]:
        return facts_of(self.compiled)


class _Encoder:
    """From what a call gives to the lanes of its beats."""

    def __init__(self, stage: KernelStage) -> None:
        framing, self.streamed = stage.output_framing, stage.compiled.program.reading.streamed
        fields = [stage.output[name] for name in stage._results][bool(self.streamed) :]
        self.fractions = [field.fraction or 0 for field in fields for _ in range(field.count)]
        self.nothing = [[0] * (len(self.fractions) + bool(self.streamed))] * framing.beats
        yields = inspect.isgeneratorfunction(stage.kernel.kernel_function)
        self.closes_packet = yields or bool(self.streamed) or stage.takes_packets

    def __call__(self, value: Any) -> list[list[int]]:
        if value is FAULT:
            return self.nothing
        if not self.streamed:
            return [raw_lanes(value, self.fractions)]
        parts = (
            {f"result_{n}": part for n, part in enumerate(value)}
            if isinstance(value, tuple)
            else {"result": value}
        )
        others = raw_lanes(
            [part for name, part in parts.items() if name not in self.streamed], self.fractions
        )
        memories = (
            raw_lanes(parts[name], [fraction or 0] * words)
            for name, (words, fraction) in self.streamed.items()
        )
        return [[word, *others] for words in memories for word in words]


def _field_type(result: Result, lanes: list[Range]) -> FieldType:
    values = reduce(Range.__or__, lanes)
    scalar: Any = bool if result.is_truth else values
    scalar = scalar if result.fraction is None else FixedType(values.signed_bits, result.fraction)
    return scalar if result.lanes is None else ArrayType(scalar, result.lanes)


def _framing(kernel: Kernel) -> Framing:
    return Framing({field_name(name): declared for name, declared in kernel.arguments.items()})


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
        return _framing(self._kernel).payload

    def kernel_for(self, source: Payload) -> Kernel:
        return self._kernel

    def result_names(self, names: list[str]) -> list[str]:
        if self.gives and len(names) > 1:
            raise HlsError("'gives' names a single result, but this kernel returns a tuple")
        return [self.gives] if self.gives else names
