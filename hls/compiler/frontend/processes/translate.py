"""One MyHDL process into one process of the IR."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.frontend.processes.bit_vectors import Vector
from hls.compiler.frontend.processes.kept import KeptVariables, NeedsRegister
from hls.compiler.frontend.processes.lanes import ReadAgain
from hls.compiler.frontend.processes.reader import Lessons, ProcessReader
from hls.compiler.frontend.processes.storage import Storage
from hls.compiler.frontend.processes.triggers import Source
from hls.compiler.frontend.processes.wide_shifts import narrow_shifts
from hls.compiler.frontend.processes.wires import is_shadow
from hls.compiler.frontend.reading.kinds import BOOL
from hls.compiler.frontend.reading.values import Num
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.facts import Facts
from hls.compiler.ir.netlist import Block, Counter, Drive, Edge, For, If, Memory, Net, Process, Shape, flatten
from hls.compiler.ir.rewrite import substitute
from hls.compiler.transforms.constants import Constants, stays_as_declared, value_of
from hls.compiler.transforms.dead_code import remove_dead_code
from hls.lang.signals import Ram
from hls.myhdl_compat import objects
from hls.support.errors import HlsError, Location


@dataclass(frozen=True)
class Latch:
    """Bits that logic assigns on some paths only."""

    target: Net | Memory
    word: int | None
    bits: int
    location: Location | None
    body: Block  # of the process, without the default that the HDL gets


@dataclass(eq=False)
class Translator:
    name: str
    source: Source
    storage: Storage
    lessons: Lessons = field(default_factory=Lessons)
    registers: dict[int, Net] = field(default_factory=dict)  # for the outer intbvs that it changes
    resets: dict[Net | Memory, set[int | None]] = field(default_factory=dict)  # what always_seq resets
    # These are faults only if they outlast the constants and the dead code of the whole module.
    latches: list[Latch] = field(default_factory=list)
    unwatched: list[tuple[Any, Location | None]] = field(default_factory=list)  # read, but do not wake it
    no_flip_flop: HlsError | None = None  # its edges and what they load fit none
    tied: dict[int, int] = field(default_factory=dict)  # by id: the signals that turned out to be constant

    def translate(self) -> list[Process]:
        """The process, after any wiring that it needs."""
        self.wiring: list[Process] = []
        source = self.source
        self.kept = KeptVariables(source, self.storage)
        self.process = Process(self.name, [], source.location)
        self.no_flip_flop = None
        edges = [edge for edge in source.edges if id(edge[0]) not in self.tied] or source.edges[:1]
        if not edges:
            self._combinational()
        elif len(edges) == 1:
            self._clocked(*edges[0])
        else:
            self._clocked_with_own_reset(edges)
        return [*self.wiring, self.process]

    def _read(self, forced: dict[int, int], facts: Facts | None = None) -> Block:
        forced = {**forced, **self.tied}
        while True:
            reader = self.reader = ProcessReader(self.storage, self.lessons, forced, not self.source.edges)
            reader.scope, block = self.source.scope, reader.path.block
            reader.path.facts = facts or Facts()
            cells = {key: self._start_register(key) for key in self.lessons.registers}
            try:
                reader.read_process(self.kept.start(reader))
            except ReadAgain:
                continue
            except NeedsRegister as variable:
                self.kept.add(variable.name)
                continue
            if not self.kept.finish(reader):
                continue
            for key, cell in cells.items():
                if self.source.edges:
                    reader.path.block.append(
                        Drive(self.registers[key], reader.number(cell).expr, self.source.location)
                    )
            return narrow_shifts(remove_dead_code(block), reader.wide_shifts)

    def _start_register(self, key: int) -> Any:
        name, variable = self.lessons.registers[key]
        kind = Vector.of(variable)
        if kind.bounds is None:
            raise HlsError(
                f"'{name}' keeps its value, but has no width", self.source.location, "Give it min and max."
            )
        net = self.registers.setdefault(key, self.storage.declare(name, kind, int(variable)))
        cell = self.reader.lift(variable)
        cell.name = name
        self.reader.path.store[cell] = Num(ops.read(net))
        return cell

    def _edge(self, signal: Any, rising: bool) -> Edge:
        if self.storage.kind(signal) != BOOL:
            name = self.storage.name(signal)
            raise HlsError(
                f"'{name}' is used for its edges", self.source.location, "Declare it as Signal(bool(0))."
            )
        net = self.storage.net(signal)
        if is_shadow(signal):
            net = Net(net.name, net.range, net.shape, net.init)
            value = self._value(signal)
            self.wiring.append(Process(f"{net.name}_wiring", [Drive(net, value)], self.source.location))
        return Edge(net, rising)

    def _clocked(self, clock: Any, rising: bool) -> None:
        reset, process = self.source.reset, self.process
        process.clock = self._edge(clock, rising)
        forced = {id(clock): int(rising)}
        if reset is None:
            process.body = self._read(forced)
            return
        edge = self._edge(reset, reset.active)
        process.body = self._read({**forced, id(reset): int(not reset.active)})
        if reset.isasync:
            process.reset, process.on_reset = edge, self._reset_drives()
        else:
            active = ops.read(edge.net) if edge.rising else ops.not_(ops.read(edge.net))
            process.body = [If(active, self._reset_drives(), process.body, self.source.location)]

    def _reset_drives(self) -> Block:
        """always_seq resets what it names as a target, and so not what a function assigns for it."""
        driven = self.process.drives
        located = [self.storage.locate(signal) for signal in self.source.reset_signals]
        drivers = [each for each in self.source.reset_signals if isinstance(each, objects.TristateDriver)]
        located += [(self.storage.enable(driver), None) for driver in drivers]
        located += [
            (self.registers[id(v)], None) for v in self.source.reset_variables if id(v) in self.registers
        ]
        words: dict[Net | Memory, set[int | None]] = {}
        for target, index in located:
            bits = self.storage.bits.get(target) if isinstance(target, Net) else None
            for part in bits or (target,):
                words.setdefault(part, set()).add(index)
        self.resets = words
        block: Block = []
        for target in (target for target in driven if target in words):
            if isinstance(target, Net):
                block.append(Drive(target, ops.const(target.init)))
            elif len(words[target]) == target.depth and len(set(target.init)) <= 1:
                loop = Counter("i", target.depth)
                block.append(For(loop, [Drive(target, ops.const(target.word(0)), index=ops.counter(loop))]))
            else:
                for index in sorted(index or 0 for index in words[target]):
                    block.append(Drive(target, ops.const(target.word(index)), index=ops.const(index)))
        return block

    def _clocked_with_own_reset(self, edges: list[tuple[Any, bool]]) -> None:
        process = self.process
        self._read({})
        tested = [edge for edge in edges if id(edge[0]) in self.reader.reads]
        if len(edges) != 2 or edges[0][0] is edges[1][0] or not tested:
            return self._stand_in(edges, "a flip-flop has one clock edge, and one asynchronous reset", None)
        # Where the level of the clock is tested too, the reset is the one that overrules the other.
        faults: list[Location | None] = []
        for reset, active in tested:
            process.on_reset = [s for s in self._read({id(reset): int(active)}) if not self._holds(s)]
            if not (loads := [step for step in flatten(process.on_reset) if not self._is_constant(step)]):
                break
            faults.append(getattr(loads[0], "location", None))
        else:
            return self._stand_in(edges, "an asynchronous reset can only load constants", faults[-1])
        clock, rising = next(edge for edge in edges if edge[0] is not reset)
        process.clock, process.reset = self._edge(clock, rising), self._edge(reset, active)
        process.body = self._read({id(reset): int(not active), id(clock): int(rising)})

    def _stand_in(self, edges: list[tuple[Any, bool]], fault: str, location: Location | None) -> None:
        """A process with the same inputs and outputs, until it is known what is constant or dead."""
        form = "Write `if reset == 1:` with constants in it, and the rest under `else:`; or use @always_seq."
        self.no_flip_flop = HlsError(fault, location or self.source.location, form)
        levels = ops.concat([(ops.read(self._edge(*edge).net), 1) for edge in edges])
        net = Net("edges", levels.range, Shape.of(levels.range))
        self.wiring.append(Process("edges", [Drive(net, levels)]))
        self.process.clock, self.process.on_reset, self.process.body = Edge(net), [], self._read({})

    def tie_off(self, known: Constants) -> bool:
        """Notes its signals that keep their declared values. False if none is new."""
        kept = {signal: value for signal, value in known.items() if stays_as_declared(signal, known)}
        before = len(self.tied)
        self.tied |= self._constant_among(
            [*(signal for signal, _ in self.source.edges), *self._reads()], kept
        )
        return len(self.tied) > before

    def _reads(self) -> list[Any]:
        return [read for read, _ in self.reader.reads.values() if not isinstance(read, (list, Ram))]

    def _constant_among(self, signals: list[Any], known: Constants) -> dict[int, int]:
        values = {id(s): substitute(self._value(s), lambda expr: value_of(expr, known)) for s in signals}
        return {key: value.detail for key, value in values.items() if value.is_const}

    @staticmethod
    def _is_constant(step: Any) -> bool:
        return isinstance(step, For) or (isinstance(step, Drive) and step.value.is_const)

    @staticmethod
    def _holds(step: Any) -> bool:
        return (
            isinstance(step, Drive)
            and step.offset is None
            and step.value.detail is step.target
            and not step.index
        )

    def _combinational(self) -> None:
        body = self.process.body = self._read({})
        reader = self.reader
        watched = {id(signal) for signal in self.source.levels}
        self.unwatched = [
            (read, location)
            for read, location in reader.reads.values()
            if not watched.issuperset(map(id, read if isinstance(read, list) else [read]))
        ]
        self.latches = _latches(reader, list(body))
        for net in self.registers.values():
            if net in self.process.reads:
                raise HlsError(
                    f"'{net.name}' keeps its value from one run to the next, but there is no clock",
                    self.source.location,
                    "Make it a variable of the process, or use @always_seq.",
                )
        defaults = {
            (step.target, step.index and step.index.detail)
            for step in body
            if isinstance(step, Drive) and step.offset is None and (not step.index or step.index.is_const)
        }
        for (target, word), (bits, location) in reader.ever_driven.items():
            # Synthesis sees neither that the flags cover all paths, nor the bits that keep their first value.
            certain = bits & reader.path.driven.get((target, word), 0)
            if (target, word) not in defaults and (
                reader.used_flags or certain != (1 << target.shape.bits) - 1
            ):
                init = target.init if isinstance(target, Net) else target.word(word or 0)
                body.insert(
                    0, Drive(target, ops.const(init), location, None if word is None else ops.const(word))
                )

    def latches_given(self, known: Constants, facts: Facts) -> list[Latch]:
        """The latches that are left when the paths which these rule out are not read."""
        again = copy.copy(self)
        try:
            body = again._read(self._constant_among(self._reads(), known), facts)
        except HlsError:  # with these values, some path can only raise
            return self.latches
        return _latches(again.reader, body)

    def storage_behind(self, sources: Iterable[Any]) -> list[Net | Memory]:
        """Of signals, shadow signals, lists of signals and Rams."""
        found: list[Net | Memory] = []
        for source in sources:
            if isinstance(source, (list, Ram)) and (memory := self.storage.memory(source)):
                found.append(memory)
            else:
                values = map(self._value, source if isinstance(source, list) else [source])
                found += (expr.detail for expr in walk(values) if expr.op in (Op.READ, Op.LOAD))
        return found

    def _value(self, signal: Any) -> Expr:
        return ProcessReader(self.storage, Lessons(), {}, True).number(signal).expr


def _latches(reader: ProcessReader, body: Block) -> list[Latch]:
    return [
        Latch(target, word, open_bits, location, body)
        for (target, word), (bits, location) in reader.ever_driven.items()
        if (open_bits := bits & ~reader.path.driven.get((target, word), 0))
    ]
