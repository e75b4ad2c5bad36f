"""Reads a whole kernel: how its arguments arrive, its body, and how a call ends."""

import ast
import contextlib
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels.arrays import InRegisters
from hls.compiler.frontend.kernels.fixed_point import kind_of
from hls.compiler.frontend.kernels.lists.filled import TooLong
from hls.compiler.frontend.kernels.lists.ram_list import ListIsLong, size_ram_lists
from hls.compiler.frontend.kernels.lists.rows import ListReader
from hls.compiler.frontend.kernels.memories import RamArray, Words
from hls.compiler.frontend.kernels.ndarrays.reader import ArrayReader
from hls.compiler.frontend.kernels.objects.reader import ObjectReader
from hls.compiler.frontend.kernels.plan import MOST_REGISTERS, Plan, ReadAgain, TurnsOutStreaming
from hls.compiler.frontend.kernels.predicates import outlasts
from hls.compiler.frontend.kernels.results import PASSED_FAULT, Results
from hls.compiler.frontend.kernels.storage import long_list
from hls.compiler.frontend.kernels.streams import ENDED, InputStream, has_ended, note_beat
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.paths import RESULT, Path
from hls.compiler.frontend.reading.source import Scope, definition_of, is_generator, location_in
from hls.compiler.frontend.reading.values import Num, Row
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Net
from hls.compiler.ir.program import (
    Carried,
    EndPacket,
    Load,
    Loop,
    Program,
    Receive,
    SourceLoop,
    Store,
    all_steps,
    register,
)
from hls.lang.kernel import Kernel
from hls.lang.numbers import BIT, ArrayType, MemoryType, Range, StreamType, shape_of
from hls.lang.values import raw_range
from hls.support.errors import HlsError, Location

EMITS, FAULT_BEFORE = (None, "has_result"), (None, "fault_before")
MOST_RING_READS = 16  # in one iteration
Passed = Mapping[str, tuple[Range, int]]  # fields that go on beside the kernel's own: their values and lanes
Lanes = dict[Net, tuple[str, int]]


def read_kernel(kernel: Kernel, plan: Plan, passed: Passed) -> Program:
    """It is read again where the first reading shows that something is better kept in another way."""
    reader = _FunctionReader(kernel, plan, passed)
    try:
        program = reader.read()
    except TurnsOutStreaming:
        return read_kernel(kernel, replace(plan, is_streaming=True), passed)
    except ReadAgain as again:
        return read_kernel(kernel, again.plan, passed)
    except ListIsLong as long:
        return _with_long_list(kernel, plan, passed, long.site)
    except HlsError as error:
        error.location = error.location or kernel.location
        if reader.findings.has_long_list:  # it may be joined, popped or the like, which a RAM cannot be
            with contextlib.suppress(HlsError):
                return read_kernel(kernel, replace(plan, long_lists_in_ram=False), passed)
        raise
    if busy := _busy_rings(program) - plan.shift_registers:
        return read_kernel(kernel, replace(plan, shift_registers=plan.shift_registers | busy), passed)
    return program


def _with_long_list(kernel: Kernel, plan: Plan, passed: Passed, site: Any) -> Program:
    """It goes back to registers if the kernel does what a RAM cannot, such as `insert`."""
    try:
        return read_kernel(kernel, replace(plan, ram_lists=plan.ram_lists | {site}), passed)
    except HlsError as in_ram:
        try:
            return read_kernel(kernel, replace(plan, register_lists=plan.register_lists | {site}), passed)
        except TooLong:
            raise in_ram from None


def _busy_rings(program: Program) -> set[Location | None]:
    loads = Counter(
        (loop, step.array)
        for loop in program.steps
        if isinstance(loop, Loop)
        for step in loop.body
        if isinstance(step, Load) and step.array in program.reading.rings
    )
    return {
        ring.location
        for (_, ring), n in loads.items()
        if n > MOST_RING_READS and ring.length <= MOST_REGISTERS
    }


class _FunctionReader(ObjectReader, ArrayReader, ListReader):
    def __init__(self, kernel: Kernel, plan: Plan, passed: Passed) -> None:
        super().__init__(plan)
        self.kernel, self.location, self.passed = kernel, kernel.location, passed
        self.node, self.scope = definition_of(kernel.kernel_function), Scope.of(kernel.kernel_function)
        self.yields, declared = is_generator(self.node), kernel.annotations.get("return")
        self.takes_packet = any(
            isinstance(kind, (MemoryType, StreamType)) for kind in kernel.arguments.values()
        )
        self.findings.is_streaming = plan.is_streaming or self.takes_packet or self.yields
        self.results = Results(
            self, next(iter(getattr(declared, "__args__", [None]))) if self.yields else declared
        )
        self.consumer = self._send_yielded
        self._passed: dict[str, list[Expr]] = {}

    def read(self) -> Program:
        last = self._take_arguments()
        self.calling.append(self.node)
        for end in self.attempt(lambda: self.execute(self.node.body)):  # type: ignore[arg-type]
            end.store[RESULT] = None
            self.returned.append(end)
        self.location = self.kernel.location
        if self.results.parts is None:
            message = f"'{self.kernel.name}' never {'yields' if self.yields else 'returns'} a value"
            raise HlsError(message, location_in(self.scope.file, self.node))
        if not (self.returned or self.raised):
            raise HlsError(f"a call of '{self.kernel.name}' never ends", hint="Give its loop a way out.")
        self._end_call(last)
        self.check_arrays()
        results = self.results.finish(self.body, {name: lanes for name, (_, lanes) in self.passed.items()})
        calls = Loop(self.body, self._states(), [SourceLoop(self.location, "call", None, False)], trips=1)
        self._size_arrays()
        self.findings.states = list(self.states)
        return Program(
            self.kernel.name, calls, results, self.origins, self.kernel.location, reading=self.findings
        )

    # The input

    def _take_arguments(self) -> Expr:
        """Plain arguments are those of the first beat. Gives the `last` of the result."""
        words: Lanes = {}
        streamed = {
            n: kind for n, kind in self.kernel.arguments.items() if isinstance(kind, (MemoryType, StreamType))
        }
        for name, declared in self.kernel.arguments.items():
            if name not in streamed:
                self.bind(name, self._argument(name, name, declared, words))
        for name, (values, lanes) in self.passed.items():
            nets = [register(name.split()[-1], values) for _ in range(lanes)]
            words |= {net: (name, lane) for lane, net in enumerate(nets)}
            self._passed[name] = list(map(ops.read, nets))
        last = register("last", BIT)
        self.emit(Receive(words, last, ops.ONE, consumes=not streamed, location=self.location))
        self.path.store[ENDED] = not streamed
        if PASSED_FAULT in self.passed and streamed:
            self.path.store[FAULT_BEFORE] = Num(self._passed[PASSED_FAULT][0])
        for name, declared in streamed.items():
            if isinstance(declared, StreamType):
                self.bind(name, InputStream(self, partial(self._receive, name, declared.element)))
            else:
                self.bind(name, self._filled(name, declared))
        return ops.ONE if streamed else ops.read(last)

    def _argument(self, argument: str, name: str, declared: Any, words: Lanes) -> Any:
        if isinstance(declared, ArrayType):
            names = (f"{name}_{n}" for n in range(declared.length))
            elements = [self._argument(argument, each, declared.element, words) for each in names]
            return self.as_argument(self.new_list(elements))
        lane = next(reversed(words.values()), ("", 0))
        words[net := register(name, raw_range(declared))] = (
            argument,
            lane[1] + 1 if lane[0] == argument else 0,
        )
        return Num(ops.read(net), kind_of(declared))

    def _receive(self, name: str, declared: Any) -> Any:
        """The next beat, unless the packet has ended."""
        words: Lanes = {}
        value, last = declared and self._argument(name, name, declared, words), register("last", BIT)
        if FAULT_BEFORE in self.path.store:
            words[flag := register("fault", self.passed[PASSED_FAULT][0])] = (PASSED_FAULT, 0)
            flagged = ops.mux(has_ended(self), ops.ZERO, ops.read(flag))
            self.path.store[FAULT_BEFORE] = Num(
                ops.or_(self.number(self.path.store[FAULT_BEFORE]).expr, flagged)
            )
        self.emit(
            Receive(words, last, ops.and_(self.predicate, ops.not_(has_ended(self))), location=self.location)
        )
        note_beat(self, ops.read(last))
        return value

    def _filled(self, name: str, declared: MemoryType) -> RamArray:
        scalar, shape = shape_of(declared)
        array = RamArray.make(self, name, shape, scalar, must_be_ram=True)

        def word(index: Any) -> None:
            ended, value = has_ended(self), self._receive(name, scalar)
            self.fault_if(ended, "a packet that ends early")
            array.words.store(self, self.number(index).expr, value)

        self.repeat(f"input of '{name}'", math.prod(shape), word)
        return array

    def passed_values(self) -> dict[str, list[Expr]]:
        flagged = self.path.store.get(FAULT_BEFORE)
        return self._passed if flagged is None else self._passed | {PASSED_FAULT: [self.number(flagged).expr]}

    # The output

    def read_Return(self, node: Any) -> None:
        if len(self.calling) > 1 or node.value is None:
            return super().read_Return(node)
        is_built = isinstance(node.value, ast.ListComp)
        value = (is_built and long_list(self, "result", node.value)) or self.visit(node.value)
        self.none_or_else(value, self._give)

    def _give(self, value: Any) -> None:
        if self.yields and value is not None:
            raise HlsError("nothing takes what a generator returns", hint="Yield it.")
        self.path.store[RESULT] = (
            None if value is None else self.results.checked(self.returned_value(self.as_output(value)))
        )
        self.jump(self.returned)

    def read_Yield(self, node: ast.Yield) -> None:
        self.consumer(node.value and self.visit(node.value))

    def read_YieldFrom(self, node: ast.YieldFrom) -> None:
        loop: Any = ast.parse("for value in (): yield value").body[0]
        for part in ast.walk(loop):
            ast.copy_location(part, node)
        source, outer = self.visit(node.value), self.scope
        self.scope = outer.of_comprehension({"value"})
        try:
            self.loop_over(loop, source)
            self.forget(self.scope)
        finally:
            self.scope = outer

    def _send_yielded(self, value: Any) -> None:
        value = self.as_output(value)
        self.results.send_whole(
            self.results.checked(value, may_stream=False), ops.ZERO, None, ops.not_(self.faulted)
        )

    def _end_call(self, last: Expr) -> None:
        """All paths join. A path that returns None or raises has no say in the result."""
        holder = ListObject()
        holder.name = "result"
        ends = [self._ending(end, holder, end.store[RESULT]) for end in self.returned]
        self.join(ends + [self._ending(end, holder, None) for end in self.raised], [], bypassed=False)
        self.path.conditions, self.waiting = (), 0
        if any(isinstance(kind, StreamType) for kind in self.kernel.arguments.values()):
            self._skip_rest()
        if self.yields:
            if self.faulted is not ops.ZERO:
                self.results.send({}, ops.ONE, None, self.faulted)
            return self.emit(EndPacket(ops.ONE, self.location))
        value = self.usable(self.path.store[holder])
        value = Row(tuple(map(self.usable, value.elements)))
        self.results.send_whole(
            value, self.faulted, last, ops.or_(self.number(self.path.store[EMITS]).expr, self.faulted)
        )

    def _ending(self, end: Path, holder: ListObject, value: Row | None) -> Path:
        """Keeps only what outlasts the function."""
        end.store = {
            key: value for key, value in end.store.items() if outlasts(key) or isinstance(key, Words)
        }
        end.store |= {EMITS: value is not None} | ({} if value is None else {holder: value})
        return end

    def _skip_rest(self) -> None:
        """Of the packet, so that the next call starts with its own."""
        stream = InputStream(self, lambda: self._receive("", None))
        loop: Any = ast.parse("for beat in (): pass").body[0]
        self.scope = self.scope.of_comprehension({"beat"})
        self.keep_loop("rest of the packet", loop, stream)

    def _states(self) -> list[Carried]:
        carried = []
        for state in (state for state in self.states.values() if isinstance(state, InRegisters)):
            values = state.committed.contents(self).elements
            carried += [
                Carried(net, ops.const(net.init), self.number(value).expr)
                for net, value in zip(state.nets, values, strict=True)
            ]
        return carried

    def _size_arrays(self) -> None:
        """One without a type is as wide as all that is stored in it."""
        for step in all_steps(self.body):
            if isinstance(step, Store):
                step.array.range |= step.value.range
        size_ram_lists(self.findings.ram_lists, self.body)
